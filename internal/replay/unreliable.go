package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/signinlog"
)

// whyUnreliable says why no guard may rest on the log, or is "".
func (r *Result) whyUnreliable(j *judge) string {
	switch {
	case r.Log.Partial != "":
		return r.Log.Partial
	case len(r.All) == 0, j.sparesTheWholeLog():
		return "The log holds no sign-ins that met this tenant's policies."
	case !r.someMayHaveSucceeded:
		return "The log holds no sign-in that succeeded, so it cannot show who would be blocked. Export it without a filter on status."
	case j.logNamesAnotherTenant():
		return "The log's tenant ids show that it is another tenant's. Export that of tenant " + j.TenantID + "."
	case j.logHasOnlyOtherDevices():
		return "None of the log's devices is in the directory, so the log seems to be another tenant's."
	}
	return ""
}

// logNamesAnotherTenant is false of one that this tenant's policies have judged, whatever its tenant ids say.
func (t *tenant) logNamesAnotherTenant() bool {
	if t.TenantID == "" || !t.log.IsOfAnotherTenant(t.TenantID) {
		return false
	}
	return !slices.ContainsFunc(t.log.Verdicts, t.judgedAny)
}

// sparesTheWholeLog is true of a log of nothing but device registrations, unless the policy can cover those.
func (j *judge) sparesTheWholeLog() bool {
	if j.comparison.Has(access.Flow) || len(j.after.Conditions.Applications.UserActions) > 0 {
		return false
	}
	return !slices.ContainsFunc(j.log.Cases, func(c signinlog.Case) bool {
		return !access.IsExempt(j.log.Targets[c.Target].Resource.ID) || j.log.Verdicts[c.Verdicts].SomeApplied()
	})
}

// fewestForeign is how many devices must all be missing before a log is taken for another tenant's.
const fewestForeign = 5

func (j *judge) logHasOnlyOtherDevices() bool {
	own := slices.DeleteFunc(slices.Clone(j.log.Devices), func(d signinlog.Device) bool { return d.ID == "" })
	return j.devices.fleet != nil && len(own) >= fewestForeign && !slices.ContainsFunc(own, func(d signinlog.Device) bool {
		_, found := j.devices.fleet.Find(d.ID)
		return found
	})
}
