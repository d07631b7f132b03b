package nest

import "github.com/sklar-lang/sklar/copula/family"

// AllowedAround is Allowed for one of the parent's parameters: the values for which child is proved to nest
// inside it.
func AllowedAround(parent, child family.Family, parameter string) (family.Range, bool) {
	return allowed(parent, parameter, child, func(f family.Family) bool { return provable(f, child) })
}
