package prose

import (
	"regexp"
	"strings"
)

var markup = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`, "!", `\!`,
	"&", "&amp;", "<", "&lt;", ">", "&gt;",
	"@", "@&#8203;", "#", "#&#8203;", "://", ":&#8203;//",
)

// shortcut is the start of a bare link, an issue number or an emoji.
var shortcut = regexp.MustCompile(`(?i)(www)(\.)|(gh)(-\d)|(:)([a-z+\\_-]|\d+:[^\d])`)

// Markdown keeps one line of text from becoming markup. GitHub finds mentions, issue numbers
// and bare links after it has removed backslashes, so a zero-width space breaks those.
func Markdown(text string) string {
	return shortcut.ReplaceAllString(markup.Replace(Printable(text)), "$1$3$5&#8203;$2$4$6")
}
