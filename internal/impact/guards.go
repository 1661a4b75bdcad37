package impact

import (
	"errors"
	"fmt"

	"terraform-provider-entra/internal/inventory"
)

// Each guard returns nil, or an error that says who trips it.

// CheckEntering fails if more devices than limit would enter scope.
func (c *Change) CheckEntering(limit int64) error {
	return c.checkLimit("max_newly_in_scope", limit, "enter", c.Entering)
}

// CheckLeaving fails if more devices than limit would leave scope.
func (c *Change) CheckLeaving(limit int64) error {
	return c.checkLimit("max_newly_out_of_scope", limit, "leave", c.Leaving)
}

func (c *Change) checkLimit(guard string, limit int64, verb string, rows inventory.Set) error {
	if c.BeforeUnknown != nil {
		return fmt.Errorf("%s cannot be checked, because the current filter cannot be evaluated: %w", guard, c.BeforeUnknown)
	}
	if n := rows.Count(); int64(n) > limit {
		return fmt.Errorf("%s would %s scope (%s), and %s is %d. Narrow the change, or raise the limit if it is intended",
			devices(n), verb, names(c.Fleet, rows), guard, limit)
	}
	if c.Fleet.Partial != "" {
		return errors.New(guard + " cannot be checked against part of the fleet. " + c.Fleet.Partial + " Use a complete export")
	}
	return nil
}

// Uncounted names what enters scope, or might, without being among Entering.
func (c *Change) Uncounted() []string {
	var uncounted []string
	if c.After.UnregisteredInScope && !c.Before.UnregisteredInScope {
		uncounted = append(uncounted, "Unregistered devices enter scope, and with them every sign-in that shows no device identity. No listing can count those.")
	}

	newlyUncertain := c.After.Uncertain.Without(c.Before.Uncertain).Without(c.Before.InScope)
	newlySure := c.Before.Uncertain.And(c.After.InScope).Without(c.After.Uncertain)
	if rows := newlyUncertain.Or(newlySure).Without(c.Entering); rows.Count() > 0 {
		uncounted = append(uncounted, fmt.Sprintf("Uncertain: %s might enter scope, as Microsoft does not document their case: %s.", devices(rows.Count()), names(c.Fleet, rows)))
	}
	return uncounted
}
