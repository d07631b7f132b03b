package interp

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sklar-lang/sklar/dsl"
	"github.com/sklar-lang/sklar/internal/lang/syntax"
	"github.com/sklar-lang/sklar/internal/lang/value"
)

// include reads the file again although the check has, since the script itself may have written it.
func (r *run) include(s *syntax.Include) {
	name, ok := r.eval(s.Path).(value.String)
	if !ok {
		value.Fail(s.Path.Where(), "include needs the name of a file, as a string\nwrite, for example, include \"models.sklar\"")
	}
	script, err := load(r.ctx, s.Path.Where(), "include", r.path(s.Span, string(name)), r.files)
	value.Raise(err)
	defer r.scope.UncoverBuiltIns()()
	r.runFile(script)
}

func (r *run) runFile(script *syntax.Script) {
	outer := r.files
	r.files = append(slices.Clip(outer), script.Source())
	defer func() { r.files = outer }()
	_, faults := r.check(r.ctx, script, r.files, false)
	value.Raise(faults)
	r.block(script.Stmts())
}

// ReadSavedAt runs the script in a session of its own, so it neither sees nor changes the caller's names, and it
// cannot write files.
func (r *run) ReadSavedAt(at syntax.Span, path string) (Value, error) {
	script, err := load(r.ctx, at, "read", path, r.files)
	if err != nil {
		return nil, err
	}
	var last *syntax.Name
	for _, stmt := range script.Stmts() {
		switch s := stmt.(type) {
		case *syntax.Declaration:
			last = s.Name
		case *syntax.Assign:
			last = s.Name
		case *syntax.Python, *syntax.Function:
		default:
			return nil, s.Where().Errorf("read takes a saved model, and this is no declaration\ninclude %s runs a script", syntax.Quote(filepath.Base(path)))
		}
	}
	if last == nil {
		return nil, fmt.Errorf("%s declares no model\nwrite(model, path) saves one", path)
	}
	library := r.library.With(&value.Function{Signature: "write(values..., named... =)", Run: func(*value.Call) (Value, error) {
		return nil, errors.New("a file that is being read cannot write\ninclude runs a script")
	}})
	apart := NewSession((*Library)(library), Options{Output: r.options.Output})
	err = apart.guard(r.ctx, func(inner *run) {
		inner.at, inner.files = at, r.files
		inner.runFile(script)
	})
	v, _ := apart.Get(last.Name)
	return v, err
}

// load parses the script that include or read, the verb, names at a place. chain holds the files that led to it.
func load(ctx context.Context, at syntax.Span, verb, path string, chain []*syntax.Source) (*syntax.Script, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, at.Errorf("cannot %s %s: %w\na relative path starts at the folder of the script that holds it", verb, path, fs.ErrNotExist)
	case err != nil:
		return nil, at.Wrap(err)
	case !info.Mode().IsRegular():
		return nil, at.Errorf("%s is not a file\n%s needs a script", path, verb)
	}
	for i, source := range chain {
		if earlier, err := os.Stat(source.Path); err == nil && os.SameFile(info, earlier) {
			var cycle strings.Builder
			for _, link := range chain[i:] {
				cycle.WriteString(link.Name + " → ")
			}
			return nil, at.Errorf("%s %ss itself: %s%s\nmove what the files share into one that %[2]ss neither", source.Name, verb, &cycle, path)
		}
	}
	if len(chain) > value.MaxIncludeDepth {
		return nil, at.Errorf("includes are nested more than %d deep, the limit\ninclude the files from one script", value.MaxIncludeDepth)
	}
	script, err := value.Detach(ctx, func() (*dsl.Script, error) { return dsl.ParseFile(path) })
	return (*syntax.Script)(script), at.Wrap(err)
}

// path resolves a file name that is written at a place.
func (s *Session) path(at syntax.Span, name string) string {
	if rest, ok := strings.CutPrefix(filepath.ToSlash(name), "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	switch {
	case filepath.IsAbs(name), name == "/dev/stdout": // which write knows on Windows too
		return name
	case at.Source != nil && at.Source.Path != "":
		return filepath.Join(filepath.Dir(at.Source.Path), name)
	}
	return filepath.Join(s.options.Dir, name)
}
