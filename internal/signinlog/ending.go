package signinlog

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-entra/internal/prose"
)

var (
	// blockCodes are a block, and a device or an app that a policy turns away. There are more, so a policy's own failure counts too.
	blockCodes = []int{53000, 53001, 53002, 53003, 53009, 530002, 530003, 530021, 530036}
	// promptCodes come with a policy's failure too, but mean that the user has been asked for MFA, terms of use or the device's identity.
	promptCodes = []int{50072, 50074, 50076, 50078, 50079, 50097, 50158, 53004, 500121}
	// firstFactorCodes are a wrong or expired password, and a locked, disabled or unknown account.
	firstFactorCodes = []int{50126, 50055, 50053, 50057, 50034}
)

// errorCode allows for a spreadsheet's "0.0", "5.3003E+04" and "53.003".
func (r *record) errorCode() (code int, known bool) {
	text := r.text(fieldErrorCode)
	if number, err := strconv.ParseFloat(text, 64); err == nil && number == float64(int(number)) && !strings.HasSuffix(text, ".000") {
		return int(number), true
	}
	if code, err := strconv.Atoi(prose.Squash(text)); err == nil {
		return code, true
	}
	return 0, bytes.EqualFold(r.values[fieldStatus], []byte("success"))
}

func (r *record) ending(verdicts Verdicts) Ending {
	code, known := r.errorCode()
	switch {
	case known && code == 0:
		return Succeeded
	case slices.Contains(blockCodes, code):
		return Blocked
	case slices.Contains(firstFactorCodes, code):
		return neverJudged
	case !known && !slices.Contains([]string{"failure", "interrupted"}, r.word(fieldStatus)):
		return EndingUnknown
	}

	accessStatus := r.word(fieldAccessStatus)
	someFailed := accessStatus == "failure" || slices.ContainsFunc(verdicts, (*Verdict).Stopped)
	isPrompted := slices.Contains(promptCodes, code) || r.word(fieldStatus) == "interrupted"
	switch {
	case isPrompted && r.passwordGrant() == True: // nobody can answer
		return Blocked
	case someFailed && !isPrompted:
		return Blocked
	case someFailed || accessStatus == "success" || verdicts.SomeApplied():
		return Interrupted
	}
	return neverJudged
}
