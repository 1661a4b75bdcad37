package graph

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/hashicorp/terraform-plugin-log/tflog"
	abstractions "github.com/microsoft/kiota-abstractions-go"
	"github.com/microsoftgraph/msgraph-sdk-go/devices"
	"golang.org/x/sync/errgroup"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/lock"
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

// deviceListing is a process's one pass over the fleet. It can stop after some pages and go on later.
type deviceListing struct {
	fleet atomic.Pointer[inventory.Fleet] // once it is complete

	lock    lock.Mutex
	builder *inventory.Builder
	growth  progress
	pages   int
	next    string // the link to go on from
	err     error
}

var errPaused = errors.New("the listing has used up its pages")

// ListDevices returns the whole fleet or an error, never a part. Every call
// gives the same fleet, which lacks the tags that were written since.
func (c *Client) ListDevices(ctx context.Context) (*inventory.Fleet, error) {
	return c.listDevices(ctx, math.MaxInt)
}

// listDevices returns errPaused if the fleet has more than mostPages.
func (c *Client) listDevices(ctx context.Context, mostPages int) (*inventory.Fleet, error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	l := &c.deviceListing
	if err := l.lock.Acquire(ctx); err != nil {
		return nil, err
	}
	defer l.lock.Release()
	if fleet := l.fleet.Load(); fleet != nil || l.err != nil {
		return fleet, l.err
	}
	if l.pages >= mostPages {
		return nil, errPaused
	}

	err := c.readPages(ctx, l, mostPages)
	if err == nil && l.next != "" {
		return nil, errPaused
	}
	var fleet *inventory.Fleet
	if err == nil {
		tflog.Info(ctx, fmt.Sprintf("Listed %d devices", l.builder.Len()))
		fleet, err = l.builder.Finish()
	}
	l.builder, l.growth, l.pages, l.next = nil, progress{}, 0, ""
	if err != nil {
		err = fmt.Errorf("cannot list devices: %w", err)
		if ctx.Err() == nil { // one caller's timeout is not the others'
			l.err = err
		}
		return nil, err
	}
	l.fleet.Store(fleet)
	return fleet, nil
}

// readPages decodes one page while the next is in flight. Graph offers no way
// to split a listing, so that is the only overlap.
func (c *Client) readPages(ctx context.Context, l *deviceListing, mostPages int) error {
	if l.builder == nil {
		l.builder = inventory.NewBuilder("")
	}
	pages := make(chan []byte, 1)
	group, ctx := errgroup.WithContext(ctx)

	start, fetched := l.next, l.pages
	l.next = ""
	request := func(link string) (*abstractions.RequestInformation, error) {
		if link == "" {
			link = start
		}
		if fetched == mostPages {
			l.next = link
			return nil, errPaused
		}
		fetched++
		return c.devicesRequest(ctx, link)
	}
	group.Go(func() error {
		defer close(pages)
		err := c.eachPage(ctx, call{permission: readDevices}, request, func(page []byte) error {
			select {
			case pages <- page:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
		if errors.Is(err, errPaused) {
			return nil
		}
		return err
	})

	group.Go(func() error {
		for page := range pages {
			if err := l.builder.AddPage(page); err != nil {
				return err
			}
			l.pages++
			if l.pages%pagesALogLine == 1 {
				tflog.Info(ctx, fmt.Sprintf("Listing devices: %d so far, at page %d", l.builder.Len(), l.pages))
			}
			if err := l.growth.reached(l.builder.Len()); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// EachDevicePage lists the fleet afresh, and keeps nothing.
func (c *Client) EachDevicePage(ctx context.Context, visit func(page []byte) (devicesSoFar int, err error)) error {
	if err := c.connect(ctx); err != nil {
		return err
	}
	var growth progress
	request := func(link string) (*abstractions.RequestInformation, error) { return c.devicesRequest(ctx, link) }
	return c.eachPage(ctx, call{permission: readDevices}, request, func(page []byte) error {
		size, err := visit(page)
		return errors.Join(err, growth.reached(size))
	})
}
