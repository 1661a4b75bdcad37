package graph

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"
	abstractions "github.com/microsoft/kiota-abstractions-go"
)

// maxBarrenPages is how many pages in a row may bring nothing new. It ends a
// loop whose links all differ.
const maxBarrenPages = 200

var errLoop = errors.New("the pages from Graph never end: @odata.nextLink loops, so the listing would be incomplete")

// eachPage follows a listing to its end. request builds the first request for "",
// and otherwise one for the link.
func (c *Client) eachPage(ctx context.Context, template call, request func(link string) (*abstractions.RequestInformation, error), visit func([]byte) error) error {
	followed := map[string]bool{}
	for link := ""; !followed[link]; template.onSend = nil {
		followed[link] = true
		var err error
		template.request, err = request(link)
		if err != nil {
			return err
		}
		template.check = func(body []byte) (err error) {
			link, err = nextLink(body)
			return err
		}
		body, err := c.send(ctx, template)
		if err == nil {
			err = visit(body)
		}
		if err != nil || link == "" {
			return err
		}
	}
	return errLoop
}

// nextLink checks that a page is whole, without decoding it, and returns its link.
func nextLink(page []byte) (link string, err error) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(page), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	if open, err := decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return "", errors.New("it is not a JSON object")
	}
	hasList := false
	for decoder.PeekKind() != '}' {
		token, err := decoder.ReadToken()
		if err != nil {
			return "", err
		}
		name := token.String()
		value, err := decoder.ReadValue()
		switch {
		case err != nil:
			return "", err
		case name == "value":
			hasList = value.Kind() == '['
		case name == "@odata.nextLink" && value.Kind() != 'n':
			text, err := jsontext.AppendUnquote(nil, value)
			if err != nil {
				return "", fmt.Errorf("@odata.nextLink: %w", err)
			}
			link = string(text)
		}
	}
	if !hasList {
		return "", errors.New(`it has no "value" list`)
	}
	return link, nil
}

// progress notices a listing that has stopped growing.
type progress struct{ size, barren int }

func (p *progress) reached(size int) error {
	p.barren++
	if size > p.size {
		p.size, p.barren = size, 0
	}
	if p.barren > maxBarrenPages {
		return errLoop
	}
	return nil
}
