package graph

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-log/tflog"
	abstractions "github.com/microsoft/kiota-abstractions-go"
	"github.com/microsoftgraph/msgraph-sdk-go/devices"
	"golang.org/x/sync/errgroup"

	"terraform-provider-entra/internal/inventory"
)

const (
	readDevices   = "Device.Read.All"
	writeDevices  = "Device.ReadWrite.All"
	devicesAPage  = 999
	pagesALogLine = 10
)

func (c *Client) devices() *devices.DevicesRequestBuilder {
	return devices.NewDevicesRequestBuilderInternal(c.pathParameters(), c.adapter)
}

func (c *Client) devicesRequest(ctx context.Context, link string) (*abstractions.RequestInformation, error) {
	if link != "" {
		return c.devices().WithUrl(link).ToGetRequestInformation(ctx, nil)
	}
	return c.devices().ToGetRequestInformation(ctx, &devices.DevicesRequestBuilderGetRequestConfiguration{
		QueryParameters: &devices.DevicesRequestBuilderGetQueryParameters{Select: inventory.GraphProperties(), Top: new(int32(devicesAPage))},
	})
}

// ListDevices returns the whole fleet or an error, never a part. Graph offers no
// way to split a listing, so the only overlap is decoding one page while the
// next is in flight.
func (c *Client) ListDevices(ctx context.Context) (*inventory.Fleet, error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	builder := inventory.NewBuilder("")
	pages := make(chan []byte, 1)
	group, ctx := errgroup.WithContext(ctx)
	request := func(link string) (*abstractions.RequestInformation, error) { return c.devicesRequest(ctx, link) }
	group.Go(func() error {
		defer close(pages)
		return c.eachPage(ctx, call{permission: readDevices}, request, func(page []byte) error {
			select {
			case pages <- page:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	})
	group.Go(func() error {
		var growth progress
		count := 0
		for page := range pages {
			if err := builder.AddPage(page); err != nil {
				return err
			}
			count++
			if count%pagesALogLine == 1 {
				tflog.Info(ctx, fmt.Sprintf("Listing devices: %d so far, at page %d", builder.Len(), count))
			}
			if err := growth.reached(builder.Len()); err != nil {
				return err
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("cannot list devices: %w", err)
	}
	tflog.Info(ctx, fmt.Sprintf("Listed %d devices", builder.Len()))
	return builder.Finish()
}
