package graphsim

import "net/http"

// listPlans is a beta endpoint. What a tenant without the preview answers is not known; a Fault stands in for that.
func (s *Server) listPlans(request) response {
	plans := []Object{}
	for i, name := range s.behaviour.PolicyPlans {
		plans = append(plans, Object{"id": formatGUID(0x91a, uint64(i)), "displayName": name})
	}
	return reply(http.StatusOK, Object{"value": plans})
}
