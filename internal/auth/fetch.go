package auth

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"time"
)

const requestTimeout = 100 * time.Second

// fetchJSON calls a token or metadata service. Its errors leave out the answer,
// which may hold a token.
func fetchJSON[T any](ctx context.Context, client *http.Client, method, address string, header http.Header, into *T) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, address, nil)
	if err != nil {
		return WithoutURL(err)
	}
	maps.Copy(request.Header, header)
	response, err := client.Do(request)
	if err != nil {
		return WithoutURL(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %d %s", request.URL.Host, response.StatusCode, http.StatusText(response.StatusCode))
	}
	if json.NewDecoder(response.Body).Decode(into) != nil {
		return fmt.Errorf("%s did not answer with the expected JSON", request.URL.Host)
	}
	return nil
}
