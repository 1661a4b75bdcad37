package impact

import (
	"errors"
	"fmt"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// Each guard returns nil, or an error that says who trips it.

// CheckProtected fails if one of the devices is or might be in scope, or is unknown.
func (c *Change) CheckProtected(deviceIDs []string) error {
	const most = 10
	var problems []string
	for _, id := range deviceIDs {
		row, ok := c.Fleet.Find(id)
		if !ok {
			problems = append(problems, prose.Shorten(id, 40)+" is not in the fleet (give the deviceId, not the object id)")
			continue
		}
		label := fmt.Sprintf("%s (%s)", prose.Shorten(c.Fleet.Name(row), 40), c.Fleet.ID(row))
		switch {
		case c.After.Uncertain.Has(row):
			problems = append(problems, label+" might be in scope: Microsoft does not document its case")
		case c.After.InScope.Has(row):
			problems = append(problems, label+" would be in scope")
		case c.Fleet.Conflicting(row):
			problems = append(problems, label+" might be in scope: it is listed twice, with different values")
		}
	}
	if len(problems) > most {
		problems = append(problems[:most], "and "+prose.Number(len(problems)-most)+" more")
	}
	if problems == nil {
		return nil
	}
	return errors.New("  " + strings.Join(problems, "\n  ") + "\n\nChange the rule or the devices, or take them out of protected_device_ids")
}

// CheckEntering fails if more devices than limit would enter scope.
func (c *Change) CheckEntering(limit int64) error {
	if c.BeforeUnknown != nil {
		return fmt.Errorf("max_newly_in_scope cannot be checked, because the current filter cannot be evaluated: %w", c.BeforeUnknown)
	}
	if n := c.Entering.Count(); int64(n) > limit {
		return fmt.Errorf("%s would enter scope (%s), and max_newly_in_scope is %d. Narrow the change, or raise the limit if it is intended",
			devices(n), names(c.Fleet, c.Entering), limit)
	}
	if c.Fleet.Partial != "" {
		return errors.New("max_newly_in_scope cannot be checked against part of the fleet. " + c.Fleet.Partial + " Use a complete export")
	}
	return nil
}

// LeavesADeviceOut reports whether some device is surely out of scope.
func (c *Change) LeavesADeviceOut() bool {
	return c.After.InScope.Or(c.After.Uncertain).Count() < c.Fleet.Len()
}
