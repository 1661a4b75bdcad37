package signinlog

import "slices"

// Visits says, by index in Clients, whether the sign-in went to another tenant. A log holds its
// members' visits too, which meet only the policies of the tenant that is visited.
// configured is the tenant whose policies are tried, or "".
func (l *Log) Visits(configured string) []Flag {
	own := l.ownTenants(configured)
	visits := make([]Flag, len(l.Clients))
	for i, c := range l.Clients {
		visits[i] = c.visits(own)
	}
	return visits
}

// IsOfAnotherTenant reports whether the log shows that it is not this tenant's. Graph's never does.
// A guest or a visit that the two tenants share does not make it this one's.
func (l *Log) IsOfAnotherTenant(tenantID string) bool {
	if slices.Contains(l.TenantIDs, tenantID) {
		return false
	}
	if own := l.ownTenants(""); own != nil {
		return !slices.Contains(own, tenantID)
	}
	namesAny := slices.ContainsFunc(l.Clients, func(c Client) bool { return c.ResourceTenantID != "" })
	return namesAny && !slices.ContainsFunc(l.Clients, func(c Client) bool { return c.involves(tenantID) })
}

func (c Client) visits(own []string) Flag {
	leavesHome := slices.Contains([]string{"b2bcollaboration", "b2bdirectconnect", "serviceprovider"}, c.CrossTenant)
	switch {
	case c.ResourceTenantID == "":
		return FlagOf(leavesHome && slices.Contains(own, c.HomeTenantID))
	case slices.Contains(own, c.ResourceTenantID):
		return False
	case slices.Contains(own, c.HomeTenantID), c.HomeTenantID == "" && own != nil:
		return True
	}
	return NotKnown
}

// ownTenants returns whose log it is, or nil if that does not show. A folder may mix several.
func (l *Log) ownTenants(configured string) (own []string) {
	claimed := append([]string{configured}, l.TenantIDs...)
	for _, c := range l.Clients {
		claimed = append(claimed, c.LoggedBy)
		staysHome := c.CrossTenant == "none" && (c.HomeTenantID == "" || c.ResourceTenantID == "")
		if staysHome || c.HomeTenantID == c.ResourceTenantID && !c.passesThrough() {
			claimed = append(claimed, c.HomeTenantID, c.ResourceTenantID)
		}
	}

	// A claim counts only if some sign-in involves the tenant. That rules out the id of a Log Analytics workspace.
	for _, id := range slices.Compact(slices.Sorted(slices.Values(claimed))) {
		if slices.ContainsFunc(l.Clients, func(c Client) bool { return c.involves(id) }) {
			own = append(own, id)
		}
	}
	if own == nil {
		return l.tenantOfEverySignIn()
	}
	return own
}

// passesThrough is true of a sign-in that crosses tenants, yet names only one. That need not be the one that logged it.
func (c Client) passesThrough() bool {
	crossesTenants := c.CrossTenant != "" && c.CrossTenant != "none"
	return crossesTenants && c.HomeTenantID == c.ResourceTenantID
}

func (c Client) involves(tenantID string) bool {
	return tenantID != "" && (c.HomeTenantID == tenantID || c.ResourceTenantID == tenantID)
}

// tenantOfEverySignIn returns nil unless there is exactly one.
func (l *Log) tenantOfEverySignIn() []string {
	marked := slices.DeleteFunc(slices.Clone(l.Clients), func(c Client) bool { return c.ResourceTenantID == "" || c.passesThrough() })
	if len(marked) == 0 {
		return nil
	}
	candidates := []string{marked[0].HomeTenantID, marked[0].ResourceTenantID}
	for _, c := range marked {
		candidates = slices.DeleteFunc(candidates, func(id string) bool { return !c.involves(id) })
	}
	if len(candidates) != 1 {
		return nil
	}
	return candidates
}
