package report

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// signInOf takes a verdict of protected_sign_ins.
func signInOf(v review.Verdict) guard.ProtectedSignIn {
	s, _ := v.Guard.(guard.ProtectedSignIn)
	return s
}

func signInName(v review.Verdict) string { return prose.Quote(signInOf(v).Name) }

func reasonList(reasons []access.Finding) string {
	lines := mapped(reasons, func(f access.Finding) string { return f.Policy.QuotedName() + ": " + f.Reason })
	slices.Sort(lines)
	return shortList(lines)
}

// omitted names the key that a protected sign-in leaves out although it gives the other, or is "".
func omitted(s guard.ProtectedSignIn) string {
	switch {
	case s.OmitsRoles:
		return "role_ids"
	case s.OmitsGroups:
		return "group_ids"
	}
	return ""
}

func signInBlockedDetail(v review.Verdict, b guard.SignInBlocked) string {
	verb := "might be"
	if b.IsSure {
		verb = "would be"
	}
	advice := adviceOnRotation(v.Subject)
	if advice == "" {
		advice = sentences(adviceOn(v.Subject), "To go on, exclude the user from the policy first, or take the sign-in out of protected_sign_ins.")
	}
	moves := movesWords(v)
	if moves != "" {
		advice = "To go on, undo that, exclude the user from the policy first, or take the sign-in out of protected_sign_ins."
	}
	if b.DeviceIsDisabled {
		advice = "Its device is disabled, so it shows no identity. Enable the device, or protect a sign-in from another."
	}
	if key := omitted(signInOf(v)); key != "" {
		advice += " The sign-in omits " + key + ", so its user is taken to have none."
	}
	return paragraphs("The sign-in "+signInName(v)+" "+verb+" blocked, by:", reasonList(b.Reasons), moves, advice)
}

// movesWords is "" unless a finished plan moves the sign-in between the groups, roles and locations of the policies that block it.
func movesWords(v review.Verdict) string {
	say := func(start string, ids []string, end string) string {
		if len(ids) == 0 {
			return ""
		}
		return start + prose.JoinWords(holderWords(ids, v.Names), "and") + end
	}
	var places string
	if v.Moves.LeavesALocation {
		places = "The plan takes its addresses of today out of a location. To move an office, add the new addresses first, and remove the old ones once it has moved."
	}
	return sentences(
		places,
		say("The plan adds its user to ", v.Moves.Gained, "."),
		say("The plan removes its user from ", v.Moves.Lost, "."),
		say("Whether its user is in ", v.Moves.InDoubt, " is not known until apply. If that comes of a new id in a group's members list, use azuread_group_member."),
	)
}

// holderWords takes ids of groups and of built-in roles.
func holderWords(ids []string, names map[string]string) []string {
	return mapped(ids, func(id string) string {
		if role := policy.RoleName(id); role != "" {
			return "the role " + role
		}
		return groupWords(id, names)
	})
}

func groupWords(id string, names map[string]string) string {
	if names[id] == "" {
		return "the group " + id
	}
	return "the group " + prose.Quote(names[id]) + " (" + id + ")"
}

func signInBlockedAlreadyWords(v review.Verdict, b guard.SignInBlocked) (summary, detail string) {
	if b.IsSure {
		return "The protected sign-in " + signInName(v) + " is blocked already", paragraphs("It is blocked by:", reasonList(b.Reasons), onlyIfWorse)
	}
	return "The protected sign-in " + signInName(v) + " might be blocked already", paragraphs("It might be blocked by:", reasonList(b.Reasons), adviceOnUndecided)
}

const adviceOnUndecided = "While the sign-in is undecided, a block on a further platform or location draws only a warning. " +
	"Exclude its user, or if the reason names a key of the sign-in, give that."

func accountIsOutWords(v review.Verdict, b guard.AccountIsOut) (summary, detail string) {
	summary = "The protected sign-in " + signInName(v) + " protects nobody"
	if b.Account == policy.AccountDisabled {
		return summary, "The account of user " + b.UserID + " is disabled. Enable it, or protect another account."
	}
	return summary, noSuchUser(b.UserID)
}

func accountIsTakenDetail(v review.Verdict, b guard.AccountIsOut) string {
	verb := "deletes"
	switch {
	case v.Status != guard.Broken:
		verb = "may disable"
	case b.Account == policy.AccountDisabled:
		verb = "disables"
	}
	return "It " + verb + " the account of the sign-in " + signInName(v) + ". To go on, take the sign-in out of protected_sign_ins."
}

func losesPlacesWords(n review.SignInLosesPlaces) (summary, detail string) {
	return "The protected sign-in " + prose.Quote(n.Name) + " may be worse off, depending on where it is",
		"It leaves several addresses or countries open, and the plan blocks it, or might, from some of those. Make sure that its own is not among them."
}

func losesMembershipsWords(n review.SignInLosesMemberships) (summary, detail string) {
	return "The plan takes a group or a role from the protected sign-in " + prose.Quote(n.Name),
		paragraphs(shortList(holderWords(n.IDs, n.Names)), "No policy is known to block it for that, but it may lose what those gave it. If that is meant, make sure that the sign-in no longer states them.")
}

func noSuchUser(id string) string {
	return "User " + id + " does not exist. Correct user_id, which takes the object id, or take the sign-in out of protected_sign_ins."
}

func furtherBlockWords(v review.Verdict, gap guard.FurtherBlock) (summary, detail string) {
	return "The protected sign-in " + signInName(v) + " is blocked in further cases",
		paragraphs("It might be blocked already, and "+changeOf(v.Subject)+" adds to that:", reasonList(gap.Reasons), adviceOnUndecided)
}

func assumedMembershipsWords(v review.Verdict, gap guard.AssumedMemberships) (summary, detail string) {
	key := omitted(signInOf(v))
	return "The protected sign-in " + signInName(v) + " is safe only if it has no " + key,
		paragraphs("It omits "+key+", so its user is taken to have none. With some, it might be blocked by:", reasonList(gap.Reasons),
			"Give "+key+", as [] if the user has none. Or omit both group_ids and role_ids, to have them read from Graph.")
}

func needsMeansWords(v review.Verdict, gap guard.NeedsMeans) (summary, detail string) {
	means := "a method such as a passkey"
	if gap.IsManagedApp {
		means = "a protected app"
	}
	return "The protected sign-in " + signInName(v) + " may newly need " + means,
		"Whether its user has one is not checked. Make sure of that before you apply " + changeOf(v.Subject) + ", or exclude the user."
}

func misstatedWords(v review.Verdict, b guard.SignInIsMisstated) (summary, detail string) {
	lines := mapped(b.Wrong, func(m guard.Misstatement) string {
		switch {
		case m.Evidence == guard.ByThePlansMembers:
			return "the plan's members of " + groupWords(m.ID, v.Names) + " do not include its user. If the user is in it through another group, state that one too"
		case m.Evidence == guard.ByALookalike:
			return m.ID + " looks mistyped. The nearest is " + m.Meant
		case m.Evidence == guard.ByItsLocations && m.Kind == analysis.Location:
			return "no address or country is in all of its location_ids. Write a sign-in for each place"
		case m.Evidence == guard.ByItsLocations:
			return "none of its location_ids is trusted. If it is at a trusted IP of per-user MFA, leave location_ids out"
		case m.Kind == analysis.Group && m.IsLeftOut:
			return "its user is also in " + groupWords(m.ID, v.Names)
		case m.Kind == analysis.Group:
			return "its user is not in " + groupWords(m.ID, v.Names)
		case m.Kind == analysis.Role && m.IsLeftOut:
			return "its user also has role " + m.ID
		case m.Kind == analysis.Role:
			return "its user does not have role " + m.ID + " now; an eligible assignment does not show"
		case m.Kind == analysis.Location:
			return "named location " + m.ID + " does not exist"
		default:
			return "the tenant has no trusted named location"
		}
	})
	return "The protected sign-in " + signInName(v) + " is not as the directory has it",
		paragraphs(shortList(lines), "The guard relies on what the sign-in states, so it may pass a change that blocks the real one. Correct the sign-in.")
}
