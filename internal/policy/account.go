package policy

// Account is what the directory says of a user whom a policy names.
type Account uint8

// The answers.
const (
	// AccountExists is all that an identity learns which may not read whether an account is enabled.
	AccountExists Account = iota
	AccountEnabled
	AccountDisabled
	AccountMissing
)

// CannotSignIn is false if that is not known.
func (a Account) CannotSignIn() bool { return a == AccountDisabled || a == AccountMissing }

// MemberKind says what a member of a group is.
type MemberKind uint8

// The kinds. An OtherMember is a device, a contact or a service principal.
const (
	UserMember MemberKind = iota
	GroupMember
	OtherMember
)
