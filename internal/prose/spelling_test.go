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
	const id, mistyped = "797f4846-ba00-4fd7-ba43-dac1f8f63013", "797F4846-BA00-4FD7-BA43-DAC1F8F63014"
	for written, want := range map[string]string{"SWA": "SAW", "windoes": "Windows", "saw": "", "Ring2": "", "Linux": "", "SA": "", id: "", mistyped: id} {
		if got := SlipOfValue(written, []string{"SAW", "Windows", "Ring1", id}); got != want {
			t.Errorf("%s: %q, want %q", written, got, want)
		}
	}
}
