package devicefilter

import (
	"fmt"
	"strings"
	"testing"
)

func TestMostBeyond(t *testing.T) {
	const saw, other = `device.extensionAttribute1 -eq "SAW"`, "bbbbbbbb-0000-1111-2222-bbbbbbbbbbbb"
	filter := func(text string) *Filter {
		mode, rule, ok := strings.Cut(text, " ")
		if !ok {
			return nil
		}
		return &Filter{Mode: Mode(mode), Rule: rule}
	}
	for _, c := range [][3]string{
		{"exclude " + saw, "none", "0 true"},
		{"none", "exclude " + saw, "0 false"},
		{"exclude " + saw + ` -or device.model -eq "x"`, "exclude " + saw, "0 true"},
		{"exclude " + saw, "exclude " + saw + ` -or device.model -eq "x"`, "0 false"},
		{"exclude " + saw, "exclude " + saw + ` -or device.deviceId -in ["` + someGUID + `", "` + other + `"]`, "2 true"},
		{`include device.deviceId -in ["` + someGUID + `", "` + other + `"]`, `include device.deviceId -eq "` + other + `"`, "1 true"},
		{`include device.extensionAttribute1 -ne "SAW"`, "exclude " + saw, "0 true"},
		{"exclude " + saw, `include device.extensionAttribute1 -ne "SAW"`, "0 false"}, // in the reading where a hidden tag never matches
		{"include device.x ~ 1", "include device.x ~ 1", "0 true"},
		{"include device.x ~ 1", "exclude " + saw, "0 false"},
	} {
		if got := fmt.Sprint(filter(c[0]).MostBeyond(filter(c[1]))); got != c[2] {
			t.Errorf("%s beyond %s: got %s", c[0], c[1], got)
		}
	}
}
