package graphsim

// What someone else in the tenant can do. Nothing here is validated, and
// malformed JSON is a mistake in the calling test.

func mustDecode(text string) Object {
	object, ok := decodeObject([]byte(text))
	if !ok {
		panic("graphsim: not a JSON object: " + text)
	}
	return object
}

// AddPolicy plants a policy and returns its id.
func (s *Server) AddPolicy(text string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.store(fill(policyShape, mustDecode(text))).id
}

// AddOldPolicy adds one that has been as it is for a month, and so has judged the week's sign-ins.
func (s *Server) AddOldPolicy(text string) string {
	id := s.AddPolicy(text)
	s.mu.Lock()
	defer s.mu.Unlock()
	first := &s.findPolicy(id).history[0]
	first.at = s.started.AddDate(0, -1, 0)
	first.object["createdDateTime"] = first.at.Format(timestamp)
	return id
}

// EditPolicy merges a patch into a policy.
func (s *Server) EditPolicy(id, patch string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	p := s.findPolicy(id)
	s.revise(p, fill(policyShape, merge(p.history.latest(), mustDecode(patch), nil)))
}

// DeletePolicy deletes a policy.
func (s *Server) DeletePolicy(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.revise(s.findPolicy(id), nil)
}

// SetBetaOnly makes a policy one that v1.0 cannot list, read or write.
func (s *Server) SetBetaOnly(id string, betaOnly bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.findPolicy(id).betaOnly = betaOnly
}

// SetManaged makes a policy one of Microsoft's, whose filter cannot be changed.
func (s *Server) SetManaged(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.findPolicy(id).managed = true
}

// Policies returns the live policies, oldest first. Callers must not change them.
func (s *Server) Policies() []Object {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current()
}

// Revisions returns every state that a policy has had; nil is its deletion.
func (s *Server) Revisions(id string) []Object {
	s.mu.Lock()
	defer s.mu.Unlock()
	var objects []Object
	for _, v := range s.findPolicy(id).history {
		objects = append(objects, v.object)
	}
	return objects
}

// Policy returns a policy as it is now, or nil.
func (s *Server) Policy(id string) Object {
	revisions := s.Revisions(id)
	return revisions[len(revisions)-1]
}

// JSON returns the value at a dotted path, as JSON; "null" if there is none.
func JSON(object Object, path string) string { return string(reply(0, at(object, path)).body) }
