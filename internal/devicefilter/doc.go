// Package devicefilter implements the rule language of Conditional Access
// device filters: parsing, checking, printing, evaluation and comparison.
//
//	rule       = or
//	or         = and { "-or" and }
//	and        = not { "-and" not }
//	not        = "-not" not | primary
//	primary    = "(" or ")" | comparison
//	comparison = "device." name operator ( value | list )
//	list       = "[" value { "," value } "]"
//	value      = string | "True" | "False" | "null"
//
// Letter case and the hyphen of an operator are free. In a double-quoted string
// a backtick escapes a double quote; in a single-quoted one a quote is doubled.
//
// Every stage reads more than this grammar: it reports a slip, repairs it and
// goes on. The repaired tree, printed, is the suggestion that findings carry.
package devicefilter
