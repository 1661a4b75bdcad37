package access

import "testing"

func TestMatches(t *testing.T) {
	for name, c := range map[string]struct{ got, want Matches }{
		"known both times":                {MatchesOf(No, Yes), OnlyAfter},
		"not known before":                {MatchesOf(Unknown, Yes), OnlyAfter | Both},
		"one condition fails each time":   {OnlyAfter.And(OnlyBefore), Neither},
		"a doubt that stays":              {Alike.And(OnlyBefore), Neither | OnlyBefore},
		"a condition that always matches": {AnyWay.And(Both), AnyWay},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %04b, want %04b", name, c.got, c.want)
		}
	}
	if m := OnlyBefore | Both; m.Before() != Yes || m.After() != Unknown || m.IsDecided() {
		t.Errorf("got %d and %d", m.Before(), m.After())
	}
}
