package prose

import "testing"

func TestSlipOfID(t *testing.T) {
	const random, numbered = "797f4846-ba00-4fd7-ba43-dac1f8f63013", "00000002-0000-0ff1-ce00-000000000000"
	for written, want := range map[string]string{
		random:                                 "",
		"797f4846-ba00-4fd7-ba43-dac1f8f63031": random,
		"797f4846-ba00-4fd7-ba43-dac1f8f63999": "",
		"00000004-0000-0ff1-ce00-000000000000": "",
		"00000012-0000-0ff1-ce00-000000000000": "",
		"00000002-0000-0ff1-ce00-000000000001": numbered,
		"00000002-0000-0000-c000-000000000000": "",
		"":                                     "",
	} {
		if got := SlipOfID(written, []string{numbered, random}); got != want {
			t.Errorf("%q: got %q, want %q", written, got, want)
		}
	}
}

func TestSlipOfValue(t *testing.T) {
	for written, want := range map[string]string{"SWA": "SAW", "windoes": "Windows", "saw": "", "Ring2": "", "Linux": "", "SA": ""} {
		if got := SlipOfValue(written, []string{"SAW", "Windows", "Ring1"}); got != want {
			t.Errorf("%s: %q, want %q", written, got, want)
		}
	}
}
