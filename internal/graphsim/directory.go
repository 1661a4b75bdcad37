package graphsim

import (
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
)

// Directory says who is in which group and who has which role.
type Directory struct {
	Users []string
	// Disabled are those of the users whose account is.
	Disabled []string
	// Groups holds the users and groups that are direct members, by group id.
	Groups map[string][]string
	// Roles holds the users and groups that are assigned tenant-wide, by template id.
	Roles map[string][]string
	// UnitRoles holds those that are assigned for an administrative unit only.
	UnitRoles map[string][]string
	// Strengths holds the combinations that each custom authentication strength allows, by its id.
	Strengths map[string][]string

	transitive map[string]map[string]bool
}

// SetDirectory replaces the users, groups and roles.
func (s *Server) SetDirectory(d Directory) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.directory = d
}

// AddAdministrator adds a user who has AdminRole, and is in no group.
func (s *Server) AddAdministrator(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.directory.Users = append(s.directory.Users, id)
	s.directory.Roles[AdminRole] = append(s.directory.Roles[AdminRole], id)
}

// SetDisabled replaces the users whose account is disabled.
func (s *Server) SetDisabled(ids ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.directory.Disabled = ids
}

// members follows nested groups.
func (d *Directory) members(group string) map[string]bool {
	if found, ok := d.transitive[group]; ok {
		return found
	}
	found := map[string]bool{}
	for queue := []string{group}; len(queue) > 0; queue = queue[1:] {
		for _, id := range d.Groups[queue[0]] {
			if !found[id] {
				found[id], queue = true, append(queue, id)
			}
		}
	}
	if d.transitive == nil {
		d.transitive = map[string]map[string]bool{}
	}
	d.transitive[group] = found
	return found
}

func (d *Directory) contains(group, member string) bool { return d.members(group)[member] }

var groupNames = map[string]string{StaffGroup: "Staff", FinanceGroup: "Finance", AdminsGroup: "Admins"}

func (s *Server) getGroup(r request) response {
	id := r.PathValue("id")
	if _, ok := s.directory.Groups[id]; !ok {
		return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "The group does not exist.")
	}
	return reply(http.StatusOK, Object{"id": id, "displayName": groupNames[id]})
}

func (s *Server) getUser(r request) response {
	id := r.PathValue("id")
	if !slices.Contains(s.directory.Users, id) {
		return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "The user does not exist.")
	}

	user := Object{"id": id}
	for i := range s.config.Users {
		if u := s.User(i); u.ID == id {
			user["userPrincipalName"] = u.Name
		}
	}
	isSelected := strings.Contains(r.URL.Query().Get("$select"), "accountEnabled")
	if isSelected && !slices.Contains(s.behaviour.Denied, "User.Read.All") {
		user["accountEnabled"] = !slices.Contains(s.directory.Disabled, id)
	}
	return reply(http.StatusOK, user)
}

func (s *Server) listMembers(r request) response {
	if _, ok := s.directory.Groups[r.PathValue("id")]; !ok {
		return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "The group does not exist.")
	}
	return s.pageOfMembers(r, slices.Sorted(maps.Keys(s.directory.members(r.PathValue("id")))))
}

func (s *Server) listDirectMembers(r request) response {
	members, ok := s.directory.Groups[r.PathValue("id")]
	if !ok {
		return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "The group does not exist.")
	}
	return s.pageOfMembers(r, members)
}

func (s *Server) pageOfMembers(r request, members []string) response {
	return page(r, len(members), 999, func(i int) Object {
		if _, isGroup := s.directory.Groups[members[i]]; isGroup {
			return Object{"@odata.type": "#microsoft.graph.group", "id": members[i]}
		}
		return Object{"@odata.type": "#microsoft.graph.user", "id": members[i]}
	})
}

func (s *Server) getStrength(r request) response {
	id := r.PathValue("id")
	if _, ok := s.directory.Strengths[id]; !ok && !strings.HasPrefix(id, builtInStrengthPrefix) {
		return s.failure(http.StatusNotFound, "ResourceNotFound", "The authentication strength does not exist.")
	}
	return reply(http.StatusOK, Object{"id": id, "allowedCombinations": s.combinations(id), "combinationConfigurations": []Object{}})
}

func (s *Server) listNamedLocations(request) response {
	return reply(http.StatusOK, Object{"value": []Object{
		{"@odata.type": "#microsoft.graph.ipNamedLocation", "id": OfficeLocation, "displayName": "Office", "isTrusted": !s.behaviour.NoTrustedLocation, "ipRanges": []Object{{"cidrAddress": officeRange}}},
		{"@odata.type": "#microsoft.graph.countryNamedLocation", "id": HomeCountry, "displayName": "Home", "countriesAndRegions": []string{homeCountry}, "countryLookupMethod": "clientIpAddress"},
	}})
}

func (s *Server) checkMemberGroups(r request) response {
	var body struct{ GroupIDs []string }
	if json.Unmarshal(r.body, &body) != nil || len(body.GroupIDs) == 0 || len(body.GroupIDs) > 20 {
		return s.badRequest("groupIds must hold between 1 and 20 ids.")
	}
	user := r.PathValue("id")
	if !slices.Contains(s.directory.Users, user) {
		return s.failure(http.StatusNotFound, "Request_ResourceNotFound", "The user does not exist.")
	}
	return reply(http.StatusOK, Object{"value": slices.DeleteFunc(body.GroupIDs, func(group string) bool { return !s.directory.contains(group, user) })})
}

var byRole = regexp.MustCompile(`^roleDefinitionId eq '([^']*)'$`)

func (s *Server) listRoleAssignments(r request) response {
	role := byRole.FindStringSubmatch(r.URL.Query().Get("$filter"))
	if role == nil {
		return s.badRequest("Filter on roleDefinitionId.")
	}
	assignments := []Object{}
	add := func(scope string, principals []string) {
		for _, principal := range principals {
			assignments = append(assignments, Object{"roleDefinitionId": role[1], "principalId": principal, "directoryScopeId": scope})
		}
	}
	add("/", s.directory.Roles[role[1]])
	add("/administrativeUnits/1", s.directory.UnitRoles[role[1]])
	return reply(http.StatusOK, Object{"value": assignments})
}
