package syntax

// Node is any part of a syntax tree.
type Node interface{ Where() Span }

// Stmt is a statement: *Assign, *Show, *Seed, *Assert, *For, *If, *Function, *Return, *Include, *Python or
// *Declaration.
type Stmt interface {
	Node
	stmt()
}

// Expr is an expression: *Number, *String, *Bool, *Name, *List, *Numbers, *Record, *Comprehension, *Unary, *Binary,
// *Call, *Index or *Field.
type Expr interface {
	Node
	expr()
}

// Member stands between the braces of a declaration: *Variable, *Use, *Group or *Relation.
type Member interface {
	Node
	member()
}

// Script is a parsed source. Its fields are unexported so that dsl.Script, which converts to it, has none to promise.
type Script struct {
	source *Source
	stmts  []Stmt
	cell   bool
}

// NewScript joins statements to their source.
func NewScript(source *Source, stmts ...Stmt) *Script { return &Script{source: source, stmts: stmts} }

// AsCell gives the script as a notebook's cell, whose statements run up to the first that has a misspelt name.
func (s *Script) AsCell() *Script { return &Script{s.source, s.stmts, true} }

// IsCell reports whether AsCell made the script.
func (s *Script) IsCell() bool { return s.cell }

// Source is the text that was parsed.
func (s *Script) Source() *Source { return s.source }

// Stmts are the statements at the top level.
func (s *Script) Stmts() []Stmt { return s.stmts }

type (
	// Assign is name = value.
	Assign struct {
		Span
		Name  *Name
		Value Expr
	}
	// Show is a bare expression.
	Show struct {
		Span
		Value Expr
	}
	// Seed is seed N.
	Seed struct {
		Span
		Value Expr
	}
	// Assert is assert condition, message. Message may be nil.
	Assert struct {
		Span
		Condition, Message Expr
	}
	// For is for name in list { body }.
	For struct {
		Span
		Name *Name
		List Expr
		Body []Stmt
	}
	// If is if condition { body } else if condition { body } else { body }.
	If struct {
		Span
		Branches []Branch
	}
	// Branch is a part of an If. That of a last else has no Condition.
	Branch struct {
		Condition Expr
		Body      []Stmt
	}
	// Function is function name(parameters) = value, or the same with a block. Either way, the expressions that give
	// its value stand in Body as Returns.
	Function struct {
		Span
		Name       *Name
		Parameters []Parameter
		Body       []Stmt
	}
	// Parameter is name or name = default.
	Parameter struct {
		Name    *Name
		Default Expr
		Text    string // of the default, with any parentheses around it
	}
	// Return ends a function. Value may be nil.
	Return struct {
		Span
		Value Expr
	}
	// Include is include "file".
	Include struct {
		Span
		Path Expr
	}
	// Python is a python block. Code is the text between its quotes.
	Python struct {
		Span
		Code Span
	}
	// Declaration is kind name = head { members }, where Kind is family, copula, nest, vine, kendall or joint.
	// Head is nil for a vine given by its edges, and Members is nil where there are no braces.
	Declaration struct {
		Span
		Kind    string
		Name    *Name
		Head    Expr
		Members []Member
	}
)

type (
	// Variable is one of a model's variables. Those of a range such as x1..x10 share its span.
	Variable struct {
		Span
		Name string
	}
	// Use brings in a model or a list of names.
	Use struct {
		Span
		Value Expr
	}
	// Group is a family over members, within a nest or a Kendall model.
	Group struct {
		Span
		Head    Expr
		Members []Member
	}
	// Relation is variables | given ~ value: an edge of a vine, or margins of a joint model.
	Relation struct {
		Span
		Variables, Given []*Variable
		Value            Expr
	}
)

type (
	// Number is a literal such as 10_000.
	Number struct {
		Span
		Value float64
	}
	// String is a literal in quotes.
	String struct {
		Span
		Value string
	}
	// Bool is true or false.
	Bool struct {
		Span
		Value bool
	}
	// Name is an identifier, or the name of a record's field.
	Name struct {
		Span
		Name string
	}
	// List is [a, b].
	List struct {
		Span
		Items []Expr
	}
	// Numbers is a long list of nothing but numbers, such as a row of a saved matrix.
	Numbers struct {
		Span
		Values []float64
	}
	// Record is {a: 1, "b.c": 2}.
	Record struct {
		Span
		Names  []*Name
		Values []Expr
	}
	// Comprehension is [item for name in list if condition].
	Comprehension struct {
		Span
		Item    Expr
		Clauses []Clause
	}
	// Clause is for Name in Value or, where Name is nil, if Value.
	Clause struct {
		Name  *Name
		Value Expr
	}
	// Unary is -x, +x or not x.
	Unary struct {
		Span
		Op string
		X  Expr
	}
	// Binary is x op y. Op has its usual spelling: "and" for &, "or" for |, "^" for **.
	Binary struct {
		Span
		Op   string
		X, Y Expr
	}
	// Call is function(arguments).
	Call struct {
		Span
		Function Expr
		Args     []Arg
	}
	// Arg is an argument. Name is nil for one given by position.
	Arg struct {
		Name  *Name
		Value Expr
	}
	// Index is x[i] or x[i, j].
	Index struct {
		Span
		X       Expr
		Indices []Expr
	}
	// Field is x.name.
	Field struct {
		Span
		X    Expr
		Name *Name
	}
)

func (*Assign) stmt()      {}
func (*Show) stmt()        {}
func (*Seed) stmt()        {}
func (*Assert) stmt()      {}
func (*For) stmt()         {}
func (*If) stmt()          {}
func (*Function) stmt()    {}
func (*Return) stmt()      {}
func (*Include) stmt()     {}
func (*Python) stmt()      {}
func (*Declaration) stmt() {}

func (*Variable) member() {}
func (*Use) member()      {}
func (*Group) member()    {}
func (*Relation) member() {}

func (*Number) expr()        {}
func (*String) expr()        {}
func (*Bool) expr()          {}
func (*Name) expr()          {}
func (*List) expr()          {}
func (*Numbers) expr()       {}
func (*Record) expr()        {}
func (*Comprehension) expr() {}
func (*Unary) expr()         {}
func (*Binary) expr()        {}
func (*Call) expr()          {}
func (*Index) expr()         {}
func (*Field) expr()         {}
