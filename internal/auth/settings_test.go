package auth

import "testing"

func TestIsUSGovernment(t *testing.T) {
	tests := map[string]struct {
		settings Settings
		want     bool
	}{
		"no cloud named":      {Settings{}, false},
		"China":               {Settings{Environment: "china"}, false},
		"L4":                  {Settings{Environment: "USGovernment"}, true},
		"L5":                  {Settings{Environment: "dod"}, true},
		"by Graph's endpoint": {Settings{GraphEndpoint: "https://graph.microsoft.us"}, true},
		"by metadata host":    {Settings{MetadataHost: "management.usgovcloudapi.net"}, true},
		"a simulator":         {Settings{GraphEndpoint: "http://127.0.0.1:8080"}, false},
	}
	for name, test := range tests {
		if got := test.settings.IsUSGovernment(); got != test.want {
			t.Errorf("%s: got %t, want %t", name, got, test.want)
		}
	}
}
