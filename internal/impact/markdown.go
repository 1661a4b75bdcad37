package impact

import (
	"fmt"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/prose"
)

// Markdown is the change as a pull-request comment. Without a filter to
// compare with, it leaves out who enters and leaves.
func (c *Change) Markdown(findings []finding.Finding) string {
	var b strings.Builder
	b.WriteString(heading(c.to.Filter) + "| | Devices | For example |\n|---|---|---|\n")
	fmt.Fprintf(&b, "| In scope | %s | %s |\n", c.inScope(), prose.Markdown(Names(c.Fleet, c.After.InScope)))
	row := func(label string, rows inventory.Set) {
		fmt.Fprintf(&b, "| %s | %s | %s |\n", label, prose.Number(rows.Count()), prose.Markdown(Names(c.Fleet, rows)))
	}
	if c.from.IsInForce {
		row("Entering", c.Entering)
		row("Leaving", c.Leaving)
	}
	row("Matched by the rule", c.After.Matched)
	fmt.Fprintf(&b, "\n- Unregistered devices: %s\n", c.unregistered())
	for _, remark := range c.remarks() {
		b.WriteString("- " + prose.Markdown(remark) + "\n")
	}
	for _, f := range findings {
		b.WriteString("- " + prose.Markdown(f.Message()) + "\n")
	}
	return b.String() + "\n" + disclaimer + "\n"
}

// MarkdownWithoutFigures stands in for Markdown when a rule cannot be evaluated.
func MarkdownWithoutFigures(filter *devicefilter.Filter, why error) string {
	return heading(filter) + "The rule cannot be evaluated: " + prose.Markdown(why.Error()) + ".\n"
}

// heading shows the rule as an indented code block, which nothing in one line can end.
func heading(filter *devicefilter.Filter) string {
	return fmt.Sprintf("### Device filter preview\n\nMode `%s`, rule:\n\n    %s\n\n", filter.Mode, prose.Printable(filter.Parsed().Text()))
}
