package access

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/policy"
)

// wordSet is a list of enum values. One that is new to us could stand for anything.
type wordSet struct{ words, novel []string }

func newWordSet(words, known []string) wordSet {
	return wordSet{words: words, novel: without(words, known...)}
}

func (s wordSet) has(w *world, word string) Truth {
	if slices.Contains(s.words, word) {
		return Yes
	}
	return w.anyWordMeans(s.novel, word)
}

func (s wordSet) explain(subject, word string, result Truth) string {
	if result == Yes {
		return ""
	}
	clause := "its " + subject + " condition is " + listed(s.words, "or") + ", and the sign-in's is " + word
	if result == Unknown {
		clause += ", which may or may not be among them"
	}
	return clause
}

// levels is a risk or flow condition. Levels are a set, not a threshold.
type levels struct {
	wordSet
	subject string
	of      func(*world) string
}

func compileLevels(subject string, words, known []string, of func(*world) string) condition {
	if len(words) == 0 {
		return nil
	}
	return &levels{wordSet: newWordSet(words, known), subject: subject, of: of}
}

func (l *levels) test(w *world) Truth { return l.has(w, cmp.Or(l.of(w), "none")) }

func (l *levels) explain(w *world, result Truth) string {
	return l.wordSet.explain(l.subject, cmp.Or(l.of(w), "none"), result)
}

type clientApps struct{ wordSet }

func compileClientApps(words []string) condition {
	if len(words) == 0 || slices.Contains(words, "all") {
		return nil
	}
	return &clientApps{newWordSet(words, policy.ClientAppTypes)}
}

// test takes easSupported for those ActiveSync clients whose platform is supported.
func (c *clientApps) test(w *world) Truth {
	switch w.ClientApp {
	case easSupported:
		return max(c.has(w, easSupported), c.has(w, activeSync))
	case activeSync:
		return max(c.has(w, activeSync), min(w.doubt(Doubt{Kind: DoubtActiveSync}), c.has(w, easSupported)))
	}
	return c.has(w, w.ClientApp)
}

func (c *clientApps) explain(w *world, result Truth) string {
	return c.wordSet.explain("client app", w.ClientApp, result)
}

type platforms struct {
	included, excluded wordSet
	results            []Truth // by index in Platforms
	// whichever is the result for a sign-in whose platform is not known.
	whichever Truth
}

func compilePlatforms(p *policy.Platforms) condition {
	if p == nil {
		return nil
	}
	c := &platforms{included: newWordSet(p.Include, policy.PlatformNames), excluded: newWordSet(p.Exclude, policy.PlatformNames)}
	var anywhere world
	for _, platform := range Platforms {
		c.results = append(c.results, c.covers(&anywhere, platform))
	}
	c.whichever = c.results[0]
	if slices.Min(c.results) != slices.Max(c.results) {
		c.whichever = Unknown
	}
	return c
}

// covers catches an unrecognized platform with "all" only, never with a list.
func (p *platforms) covers(w *world, platform string) Truth {
	return min(p.included.hasOrAll(w, platform), p.excluded.hasOrAll(w, platform).Not())
}

func (s wordSet) hasOrAll(w *world, word string) Truth {
	if slices.Contains(s.words, "all") {
		return Yes
	}
	return s.has(w, word)
}

// MayCoverPlatform reports whether a policy's condition on platforms lets it apply on that one.
func MayCoverPlatform(p *policy.Policy, platform string) bool {
	c, hasCondition := compilePlatforms(p.Conditions.Platforms).(*platforms)
	return !hasCondition || p.UnreadAt("conditions.platforms") != nil || c.covers(&world{}, platform) != No
}

func (p *platforms) test(w *world) Truth {
	if w.suppose != nil {
		return p.covers(w, w.Platform)
	}
	if w.platform >= 0 {
		return p.results[w.platform]
	}
	w.noteOpen(factPlatform)
	return p.whichever
}

func (p *platforms) explain(w *world, result Truth) string {
	switch {
	case result == Yes:
		return ""
	case p.excluded.has(w, "all") == Yes, w.Platform == "" && result == No:
		return "it excludes every platform"
	case w.Platform == "":
		return "it has a platform condition, and platform is not given"
	case p.excluded.has(w, w.Platform) == Yes:
		return "it excludes the platform " + w.Platform
	case result == Unknown && len(p.excluded.novel) > 0:
		return "it excludes " + listed(p.excluded.words, "and") + ", which may or may not cover " + w.Platform
	case len(p.included.words) == 0:
		return "it includes no platform"
	}
	return p.included.explain("platform", w.Platform, result)
}

type locations struct{ included, excluded places }

type places struct {
	all, trusted bool
	named        []fact
	// novel are the entries that are neither a keyword nor an id.
	novel []string
	// unread is nil unless some entry is not known yet.
	unread *Doubt
}

func compileLocations(p *policy.Policy, facts *factTable) condition {
	l := p.Conditions.Locations
	if l == nil {
		return nil
	}
	side := func(entries []string, excludes bool) places {
		p := places{all: hasKeyword(entries, "All"), trusted: hasKeyword(entries, "AllTrusted"), named: facts.number(kindLocation, entries, excludes)}
		p.novel = slices.DeleteFunc(slices.Clone(entries), func(entry string) bool {
			return hasKeyword([]string{"All", "AllTrusted"}, entry) || policy.IsID(entry)
		})
		return p
	}
	c := &locations{included: side(l.Include, false), excluded: side(l.Exclude, true)}
	if p.UnreadAt(excludedLocationsPath) != nil {
		c.excluded.novel = without(c.excluded.novel, "") // an entry that is not known yet
		c.excluded.unread = &Doubt{Kind: DoubtUnread, Subject: excludedLocationsPath, PolicyID: p.ID}
	}
	return c
}

func (p *places) has(w *world) Truth {
	if p.all {
		return Yes
	}
	result := w.anyOf(p.named)
	if p.trusted {
		result = max(result, w.ask(factTrusted))
	}
	nowhere := w.LocationsKnown && len(w.LocationIDs) == 0 && w.answers[factTrusted] == No
	if nowhere {
		return result
	}
	if p.unread != nil {
		result = max(result, w.doubt(*p.unread))
	}
	return max(result, w.anyWordMeans(p.novel, ""))
}

func (l *locations) test(w *world) Truth { return min(l.included.has(w), l.excluded.has(w).Not()) }

func (l *locations) explain(w *world, result Truth) string {
	switch {
	case result == Yes:
		return ""
	case l.included.has(w) == No:
		return "it does not include the location"
	case result == No && w.firstTrue(l.excluded.named) != "":
		return "it excludes the location " + w.firstTrue(l.excluded.named)
	case result == No && l.excluded.all:
		return "it excludes every location"
	case result == No:
		return "it excludes trusted locations"
	}

	var missing []string
	for _, p := range []*places{&l.included, &l.excluded} {
		if p.has(w) == Unknown && w.anyOf(p.named) == Unknown {
			missing = append(missing, "location_ids")
		}
		if p.has(w) == Unknown && p.trusted && w.TrustedLocation == nil {
			missing = append(missing, "trusted_location")
		}
	}
	if missing == nil {
		return "it names a location that this provider cannot read"
	}
	slices.Sort(missing)
	return "it has a location condition, and the sign-in does not give " + listed(slices.Compact(missing), "or")
}
