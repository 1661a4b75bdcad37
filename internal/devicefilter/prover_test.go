package devicefilter

import (
	"testing"

	"terraform-provider-entra/internal/sat"
)

func TestAProverLeavesTheReadingOpenAndPassesOverWhatItCannotModel(t *testing.T) {
	isSAW, notSAW := mustParse(t, `device.extensionAttribute1 -eq "SAW"`), mustParse(t, `device.extensionAttribute1 -ne "SAW"`)
	pattern := ParseStored(`device.deviceId -startsWith "a"`)
	s := sat.New(compareBudget)
	reading := OpenReading{HiddenNeverMatches: s.Fresh(), NullIsNoncompliant: s.Fresh()}
	p := NewProver(s, reading, isSAW, pattern, notSAW)

	neither := s.And(p.Matches(isSAW).Not(), p.Matches(notSAW).Not())
	if pattern.Provable() || s.Solve(neither, reading.HiddenNeverMatches.Not()) != sat.Unsatisfiable || s.Solve(neither) != sat.Satisfiable {
		t.Error("a device matches neither rule in the other reading, and only there")
	}
}

func TestWhatAUserCanRegister(t *testing.T) {
	for text, want := range map[string]bool{
		`device.displayName -startsWith "SAW" -and device.model -eq "A"`:     true,
		`device.operatingSystem -eq "Windows" -and device.deviceId -ne null`: true,
		`device.trustType -eq "AzureAD"`:                                     true,
		`device.trustType -eq "ServerAD"`:                                    false,
		`device.displayName -eq "A" -and device.isCompliant -eq True`:        false,
		`device.deviceId -eq "00000000-0000-4000-8000-000000000001"`:         false,
		`device.deviceOwnership -eq "Company"`:                               false,
		`device.extensionAttribute1 -eq "SAW"`:                               false,
		`device.profileType -eq "SecureVM"`:                                  false,
	} {
		r := mustParse(t, text)
		p := newProver(compareBudget, r)
		if got := p.possible(p.Matches(r), p.IsSelfMade()) == sat.Satisfiable; got != want {
			t.Errorf("%s: got %t", text, got)
		}
	}
}
