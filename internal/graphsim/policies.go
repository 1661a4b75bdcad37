package graphsim

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	maxPolicies = 240
	timestamp   = "2006-01-02T15:04:05.0000000Z"
)

type policy struct {
	id       string
	history  history
	betaOnly bool
	managed  bool // by Microsoft
}

func (s *Server) findPolicy(id string) *policy {
	i := slices.IndexFunc(s.policies, func(p *policy) bool { return strings.EqualFold(p.id, id) })
	if i < 0 {
		return &policy{history: history{{}}}
	}
	return s.policies[i]
}

func (s *Server) store(object Object) *policy {
	p := &policy{id: s.newGUID()}
	object["id"], object["createdDateTime"], object["modifiedDateTime"] = p.id, s.now().Format(timestamp), nil
	p.history = history{{s.now(), object}}
	s.policies = append(s.policies, p)
	return p
}

func (s *Server) revise(p *policy, object Object) {
	if object != nil && !s.behaviour.FrozenTimestamps {
		// One tick more for each revision, since a fake clock may not have moved.
		object["modifiedDateTime"] = s.now().Add(time.Duration(len(p.history)) * 100).Format(timestamp)
	}
	p.history = append(p.history, version{s.now(), object})
}

func (s *Server) noSuchPolicy() response {
	return s.failure(http.StatusNotFound, "ResourceNotFound", "The policy does not exist.")
}

func (s *Server) betaOnly() response {
	return s.badRequest("1037: The policy you requested contains preview features. Use the Beta endpoint to retrieve this policy.")
}

func (s *Server) listPolicies(r request) response {
	list, asOf := []Object{}, s.readTime()
	for _, p := range s.policies {
		if object := p.history.asOf(asOf); object != nil && !p.betaOnly {
			list = append(list, s.present(r, object))
		}
	}
	start, _ := strconv.Atoi(r.URL.Query().Get("$skiptoken"))
	end := min(start+cmp.Or(s.behaviour.PolicyPageSize, len(list)), len(list))
	page := Object{"value": list[min(start, end):end]}
	if end < len(list) {
		page["@odata.nextLink"] = r.origin() + r.URL.Path + "?$skiptoken=" + strconv.Itoa(end)
	}
	if r.fault.Kind == FaultNextLink {
		page["@odata.nextLink"] = cmp.Or(r.fault.Location, r.origin()+r.URL.RequestURI())
	}
	return reply(http.StatusOK, page)
}

func (s *Server) getPolicy(r request) response {
	p := s.findPolicy(r.PathValue("id"))
	object := p.history.asOf(s.readTime())
	switch {
	case object == nil:
		return s.noSuchPolicy()
	case p.betaOnly:
		return s.betaOnly()
	}
	return reply(http.StatusOK, s.present(r, object))
}

func (s *Server) getDeletedPolicy(r request) response {
	p := s.findPolicy(r.PathValue("id"))
	if s.behaviour.NoDeletedItems || len(p.history) < 2 || p.history.latest() != nil {
		return s.noSuchPolicy()
	}
	object := s.present(r, p.history[len(p.history)-2].object)
	object["deletedDateTime"] = p.history[len(p.history)-1].at.Format(timestamp)
	return reply(http.StatusOK, object)
}

func (s *Server) createPolicy(r request) response {
	object, problem := s.admit(r, Object{})
	switch {
	case problem != "":
		return s.badRequest(problem)
	case len(s.current()) >= maxPolicies:
		return s.badRequest("The tenant has reached its limit of 240 policies.")
	}
	return reply(http.StatusCreated, s.present(r, s.store(object).history.latest()))
}

// writable finds the policy of a write, which a lagging replica may not know yet.
func (s *Server) writable(r request) (*policy, bool) {
	p := s.findPolicy(r.PathValue("id"))
	return p, p.history.latest() != nil && p.history.asOf(s.readTime()) != nil
}

func (s *Server) updatePolicy(r request) response {
	p, ok := s.writable(r)
	switch {
	case !ok:
		return s.noSuchPolicy()
	case p.betaOnly:
		return s.betaOnly()
	}
	object, problem := s.admit(r, p.history.latest())
	if p.managed && problem == "" && JSON(object, "conditions.devices") != JSON(p.history.latest(), "conditions.devices") {
		problem = "Only the state and the excluded identities of a Microsoft-managed policy can be changed."
	}
	if problem != "" {
		return s.badRequest(problem)
	}
	s.revise(p, object)
	return response{status: http.StatusNoContent}
}

func (s *Server) deletePolicy(r request) response {
	p, ok := s.writable(r)
	if !ok {
		return s.noSuchPolicy()
	}
	s.revise(p, nil)
	return response{status: http.StatusNoContent}
}

func (s *Server) current() []Object {
	var objects []Object
	for _, p := range s.policies {
		if object := p.history.latest(); object != nil {
			objects = append(objects, object)
		}
	}
	return objects
}
