package analysis

import "slices"

func mapped[From, To any](list []From, convert func(From) To) []To {
	if len(list) == 0 {
		return nil
	}
	converted := make([]To, len(list))
	for i, element := range list {
		converted[i] = convert(element)
	}
	return converted
}

func filtered[T any](list []T, keep func(T) bool) []T {
	var kept []T
	for _, element := range list {
		if keep(element) {
			kept = append(kept, element)
		}
	}
	return kept
}

func without[T comparable](list []T, unwanted ...T) []T {
	return filtered(list, func(element T) bool { return !slices.Contains(unwanted, element) })
}

func among[T comparable](list, wanted []T) []T {
	return filtered(list, func(element T) bool { return slices.Contains(wanted, element) })
}

// distinct keeps the order.
func distinct[T comparable](list []T) []T {
	var kept []T
	for _, element := range list {
		if !slices.Contains(kept, element) {
			kept = append(kept, element)
		}
	}
	return kept
}

func sortedSet(list []string) []string { return slices.Compact(slices.Sorted(slices.Values(list))) }

// and is append that leaves the list as it is.
func and[T any](list []T, more ...T) []T { return slices.Concat(list, more) }
