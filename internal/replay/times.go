package replay

import (
	"context"

	"terraform-provider-entra/internal/signinlog"
)

// Entra's results count only for sign-ins after a policy's last edit. A time such as "12/4/2026" may
// lie on either side of that edit, so such a log is tried at its earliest times and at its latest.

const timeIsUnsure = "the log's times do not show whether Entra's results are for today's policies"

// timeDoubts is what the latest times show and the earliest do not.
type timeDoubts struct {
	usesResults bool
	// blocks holds the cases that might be newly blocked.
	blocks map[int]bool
}

// Run tries the change on each sign-in.
func Run(ctx context.Context, log *signinlog.Log, t Trial) *Result {
	atTheLatest, differs := log.AtTheLatest()
	if !differs {
		return run(ctx, log, t, timeDoubts{})
	}

	late := run(ctx, atTheLatest, t, timeDoubts{})
	doubts := timeDoubts{usesResults: late.check.usesResults()}
	early := run(ctx, log, t, doubts)

	doubts.blocks = map[int]bool{}
	for i, mayBlock := range late.mayBlock {
		if mayBlock && !early.mayBlock[i] {
			doubts.blocks[i] = true
		}
	}
	if len(doubts.blocks) == 0 {
		return early
	}
	return run(ctx, log, t, doubts)
}
