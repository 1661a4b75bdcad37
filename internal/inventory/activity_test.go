package inventory

import (
	"testing"
	"time"
)

func TestWhoIsActive(t *testing.T) {
	now := time.Date(2026, time.December, 20, 12, 0, 0, 0, time.UTC)
	for record, inactive := range map[string]bool{
		`"accountEnabled":false`:                                     true,
		`"accountEnabled":true,"approximateLastSignInDateTime":null`: false,
		`"approximateLastSignInDateTime":"2026-09-21T00:00:00Z"`:     false,
		`"approximateLastSignInDateTime":"2026-09-20T23:00:00Z"`:     true,
		`"ApproximateLastSignInDateTime":"\/Date(1600000000000)\/"`:  true,
		`"approximateLastSignInDateTime":"0001-01-01T00:00:00"`:      false,
		`"approximateLastSignInDateTime":"1/25/2026 9:00 AM"`:        true,
		`"approximateLastSignInDateTime":"1/12/2026 9:00"`:           false, // it may be December
		`"approximateLastSignInDateTime":"last week"`:                false,
	} {
		b := NewBuilder("")
		err := b.AddPage([]byte(`{"deviceId":"00000000-0000-4000-8000-000000000001",` + record + `}`))
		fleet, _ := b.Finish()
		if err != nil || fleet.Inactive(now).Has(0) != inactive {
			t.Errorf("%s: %v, want inactive to be %t", record, err, inactive)
		}
	}
}
