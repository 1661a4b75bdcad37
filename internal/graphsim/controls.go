package graphsim

import (
	"encoding/json"
	"net/http"
)

// routeControls lets another process do what tests do through methods.
func (s *Server) routeControls() {
	s.routes.HandleFunc("PUT /_sim/behaviour", control(s.SetBehaviour))
	s.routes.HandleFunc("POST /_sim/faults", control(func(faults []Fault) { s.Inject(faults...) }))
	s.routes.HandleFunc("PUT /_sim/directory", control(s.SetDirectory))
	s.routes.HandleFunc("POST /_sim/activity", control(func(byIndex map[int]Activity) {
		for index, activity := range byIndex {
			s.SetActivity(index, activity)
		}
	}))
	s.routes.HandleFunc("GET /_sim/requests", func(w http.ResponseWriter, _ *http.Request) {
		send(w, reply(http.StatusOK, s.Requests()), "")
	})
}

func control[T any](apply func(T)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var setting T
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&setting); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		apply(setting)
		w.WriteHeader(http.StatusNoContent)
	}
}
