package dates

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"math"
	"math/bits"
	"regexp"
	"slices"
	"strings"
)

// An Order is a set of the ways to read a date such as 01/02/03.
type Order uint8

// The orders.
const (
	DayFirst Order = 1 << iota
	MonthFirst
	YearFirst
)

var orderNames = map[Order]string{DayFirst: "dmy", MonthFirst: "mdy", YearFirst: "ymd"}

// ParseOrder reads "dmy", "mdy" or "ymd".
func ParseOrder(name string) (Order, error) {
	for order, own := range orderNames {
		if name == own {
			return order, nil
		}
	}
	return 0, fmt.Errorf(`the order of a date is "dmy", "mdy" or "ymd", not %.40q`, name)
}

func (o Order) each() iter.Seq[Order] {
	return func(yield func(Order) bool) {
		for one := DayFirst; one <= YearFirst; one <<= 1 {
			if o&one != 0 && !yield(one) {
				return
			}
		}
	}
}

// A Format says how to read the cells of a column, and so still holds for any of its rows. The zero Format is that of
// text that is not dates.
type Format struct {
	orders  Order // those that fit the whole column; 0 if no cell depends on it
	century int16 // the first of the hundred years that two digits name
	short   bool  // six digits, or five, are a day, a month and a year of two each
	numbers bool  // cells that are also numbers, such as 20240105 and 01.2024, are dates
	written bool  // the cells came from a program that has a type for dates, and held them as text
}

// MarshalBinary lets a table travel to a Go cell and back.
func (f Format) MarshalBinary() ([]byte, error) {
	return fmt.Append(nil, uint8(f.orders), " ", f.century, " ", f.numbers, " ", f.short), nil
}

// UnmarshalBinary undoes MarshalBinary.
func (f *Format) UnmarshalBinary(data []byte) error {
	_, err := fmt.Sscan(string(data), (*uint8)(&f.orders), &f.century, &f.numbers, &f.short)
	return err
}

// IsDates reports whether the column holds dates.
func (f Format) IsDates() bool { return f.century != 0 }

// IsNumbers reports whether the dates are spelt as numbers.
func (f Format) IsNumbers() bool { return f.numbers }

// AsWritten marks cells that serve as dates here, and must go back to Python or R as the text that they were.
func (f Format) AsWritten() Format {
	f.written = f.IsDates()
	return f
}

// IsAsWritten reports whether AsWritten has marked the Format.
func (f Format) IsAsWritten() bool { return f.written }

// IsOpen reports whether the dates can be read in more than one order.
func (f Format) IsOpen() bool { return bits.OnesCount8(uint8(f.orders)) > 1 }

// usualCentury is that of POSIX.
const usualCentury = 1969

func (f Format) fullYear(digits int) int { return int(f.century) + (digits-int(f.century)%100+100)%100 }

var (
	dateName = regexp.MustCompile(`(?i)(^|[^\pL])(dates?|datum|data|fecha|day|tag|jour|dt|time|zeit|month|monat|mois|mes|period[eo]?|ymd|index|x1)$|` +
		`^date[^\pL]|(trade|cal|data|as.?of|value|start|end)(date|dt)$|datum$|datetime|timestamp|yyyymm|yymmdd|ddmmyy|yearmon|日付|日期|(?-i:\p{Ll}Date$)`)
	// A vague name may be that of a column of months or of a price index.
	vagueName   = regexp.MustCompile(`(?i)^(x1|index|time|data)$`)
	countedName = regexp.MustCompile(`(?i)^(date|datum|timestamp)$`)
)

// IsName reports whether a column's name says that it holds dates.
func IsName(name string) bool { return dateName.MatchString(name) }

// sampled is how many cells, spread over a column, tell whether it holds dates.
const sampled = 2000

// Settle finds the Format of a column, in the given order unless that is 0. It holds dates if most of its cells are.
func Settle(name string, cells []string, order Order) Format {
	f := Format{century: usualCentury, numbers: true}.settle(name, cells, order)
	// Where 200112 can be a month it is one, unless the order says that it has a year, a month and a day.
	if (!f.IsDates() || order == YearFirst || mixesLengths(cells)) && IsName(name) && !vagueName.MatchString(name) && hasSixDigits(cells) {
		if short := (Format{century: usualCentury, numbers: true, short: true}).settle(name, cells, order); short.IsDates() && short.fitsAll(cells) {
			return short
		}
	}
	return f
}

// sample gives cells that are spread over a column.
func sample(cells []string) (some []string) {
	for i := 0; i < len(cells); i += 1 + len(cells)/sampled {
		some = append(some, cells[i])
	}
	return some
}

func hasSixDigits(cells []string) bool {
	return slices.ContainsFunc(sample(cells), func(cell string) bool { return len(cell) == 6 && strings.Trim(cell, "0123456789") == "" })
}

// mixesLengths finds 11123 beside 311023, which has lost its first zero and is no count of days.
func mixesLengths(cells []string) bool {
	return slices.ContainsFunc(sample(cells), func(cell string) bool { return len(cell) == 5 })
}

func (f Format) fitsAll(cells []string) bool { return Column{Cells: sample(cells), Format: f}.Fits() }

// scan is the package's, with short dates taken apart.
func (f Format) scan(cell string) (parts, bool) {
	p, ok := scan(cell)
	if v := p.date[0].value; f.short && p.count == 1 && p.date[0].digits >= 3 && p.date[0].digits <= 6 {
		p.date, p.count, p.packed = [3]part{{v / 1e4, 2}, {v / 100 % 100, 2}, {v % 100, 2}}, 3, true
	}
	return p, ok
}

func (f Format) settle(name string, cells []string, order Order) Format {
	const hopeless = 20
	var found []parts
	others, numbers := 0, 0
	for i, step := 0, 1+len(cells)/sampled; i < len(cells) && (others < hopeless || found != nil); i += step {
		if p, ok := f.scan(cells[i]); ok && p.fits(f) != 0 {
			if found = append(found, p); p.fits(Format{century: usualCentury}) == 0 {
				numbers++
			}
		} else if cells[i] != "" {
			others++
		}
	}
	if f.numbers = numbers > 0 && others == 0 && numbersAreDates(name, found, f); !f.numbers {
		found, others = slices.DeleteFunc(found, func(p parts) bool { return p.fits(f) == 0 }), others+numbers
	}
	if len(found) <= others {
		return Format{}
	}
	if f.orders = order; order == 0 {
		f.orders = f.findOrders(found, cells)
	}
	f.century = f.findCentury(found)
	return f
}

// fits gives the orders in which the parts are a date.
func (p *parts) fits(f Format) (orders Order) {
	for order := range (DayFirst | MonthFirst | YearFirst).each() {
		if p.moment(f, order).Precision != None {
			orders |= order
		}
	}
	return orders
}

// numbersAreDates tells dates from amounts and from numbers that identify something, by the column's name, or by many
// days that run over the end of a month, where a count would go on to 32.
func numbersAreDates(name string, found []parts, f Format) bool {
	const manyDays = 20
	days, months := map[Moment]bool{}, map[Moment]bool{}
	for _, p := range found {
		switch digits := p.date[0].digits; {
		case p.timed:
			return true
		case p.count > 1:
			return IsName(name) && !vagueName.MatchString(name)
		case digits == 8:
			m := p.moment(f, DayFirst)
			days[m], months[m.Within(Month)] = true, true
		case digits == 6:
			months[p.moment(f, DayFirst)] = true
		case digits != 12 && digits != 14: // any number is a count of days or seconds
			return countedName.MatchString(name)
		}
	}
	if len(days) == 0 && len(months) > 0 && vagueName.MatchString(name) {
		return runOn(slices.SortedFunc(maps.Keys(months), Moment.Compare))
	}
	return IsName(name) || len(days) >= manyDays && len(months) > 1
}

// runOn reports whether months are many, or follow one another without a gap.
func runOn(months []Moment) bool {
	const many = 12
	return len(months) >= many || len(months) > 1 && months[0].Wall().AddDate(0, len(months)-1, 0).Equal(months[len(months)-1].Wall())
}

// findOrders gives the orders that fit all the cells, which it reads only until one is left.
func (f Format) findOrders(found []parts, cells []string) Order {
	first := slices.IndexFunc(found, func(p parts) bool { return p.dependsOnOrder() })
	if first < 0 {
		return 0
	}
	f.orders = DayFirst | MonthFirst | YearFirst
	narrow := func(p parts) {
		if left := f.orders & p.fits(f); left != 0 && p.dependsOnOrder() {
			f.orders = left
		}
	}
	for _, p := range found {
		narrow(p)
	}
	// Nearly any date with a short year also reads with the year first, but then scatters over 31 years.
	if yearLast := f.orders &^ YearFirst; yearLast != 0 && f.span(found, YearFirst) >= f.span(found, yearLast&-yearLast) {
		f.orders = yearLast
	} else if f.short && f.orders&YearFirst != 0 {
		f.orders = YearFirst
	}
	for i := 0; len(cells) >= sampled && i < len(cells) && f.IsOpen(); i++ {
		if p, ok := f.scan(cells[i]); ok {
			narrow(p)
		}
	}
	if found[first].separator == '.' && f.orders&DayFirst != 0 { // no country puts the month first with dots
		f.orders &^= MonthFirst
	}
	return f.orders
}

func (f Format) span(found []parts, order Order) int64 {
	first, last := int64(math.MaxInt64), int64(math.MinInt64)
	for _, p := range found {
		if m := p.moment(f, order); m.Precision != None {
			first, last = min(first, m.wall), max(last, m.wall)
		}
	}
	return last - first
}

// findCentury moves the usual century back if years of two digits run over its start, as 55 to 99 do.
func (f Format) findCentury(found []parts) int16 {
	var seen [100]bool
	for _, p := range found {
		if m := p.moment(f, cmp.Or(f.orders&-f.orders, DayFirst)); m.Precision != None {
			seen[(m.Wall().Year()-usualCentury%100)%100] = true
		}
	}
	longest, middle, run := 0, 0, 0
	for i := range 2 * len(seen) {
		if run++; seen[i%100] {
			run = 0
		}
		if run > longest {
			longest, middle = run, i-run/2
		}
	}
	last := 99
	for last > 0 && !seen[last] {
		last--
	}
	if middle %= 100; slices.Contains(seen[:middle], true) && last > middle {
		return int16(usualCentury - 100 + middle)
	}
	return usualCentury
}

// Join gives the Format of cells from columns of the given Formats, and false if those are in different orders.
func Join(name string, cells []string, formats []Format) (Format, bool) {
	all := DayFirst | MonthFirst | YearFirst
	shared := all
	for _, f := range formats {
		shared &= cmp.Or(f.orders, all)
	}
	if shared == 0 {
		return Format{}, false
	}
	if (Format{orders: shared}).IsOpen() {
		shared = 0
	}
	return Settle(name, cells, shared), true
}
