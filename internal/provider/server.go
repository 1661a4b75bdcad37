package provider

import (
	"context"
	"crypto/sha256"
	"slices"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// Server serves the provider. It stands in front of the framework for one thing: the policies that a function is given.
// Terraform sends those again with each call, and the framework takes hundreds of times as long to decode them as what_if to answer.
func Server(p provider.Provider) func() tfprotov6.ProviderServer {
	return func() tfprotov6.ProviderServer {
		return &server{frameworkServer: providerserver.NewProtocol6(p)().(frameworkServer)}
	}
}

// frameworkServer has all that the provider serves.
type frameworkServer interface {
	tfprotov6.ProviderServer
	tfprotov6.ListResourceServer
}

type server struct {
	frameworkServer

	mu sync.Mutex
	// remembered are the latest arguments, the oldest first.
	remembered []rememberedPolicies
}

type rememberedPolicies struct {
	digest [sha256.Size]byte
	read   func() givenPolicies
}

const mostRemembered = 32

// givenPoliciesKey is for the context of a call.
type givenPoliciesKey struct{}

var functionsOnPolicies = []string{"what_if", "verify"}

// CallFunction hands the policies over in the context. The framework gets an empty text in their place.
func (s *server) CallFunction(ctx context.Context, req *tfprotov6.CallFunctionRequest) (*tfprotov6.CallFunctionResponse, error) {
	if !slices.Contains(functionsOnPolicies, req.Name) || len(req.Arguments) == 0 {
		return s.frameworkServer.CallFunction(ctx, req)
	}

	empty, err := tfprotov6.NewDynamicValue(tftypes.DynamicPseudoType, tftypes.NewValue(tftypes.String, ""))
	if err != nil {
		return nil, err
	}
	lighter := *req
	lighter.Arguments = slices.Concat([]*tfprotov6.DynamicValue{&empty}, req.Arguments[1:])

	given := s.readerOf(ctx, req.Arguments[0])()
	return s.frameworkServer.CallFunction(context.WithValue(ctx, givenPoliciesKey{}, given), &lighter)
}

// readerOf returns a function that decodes the argument once, however many calls have it at a time.
func (s *server) readerOf(ctx context.Context, argument *tfprotov6.DynamicValue) func() givenPolicies {
	digest := sha256.Sum256(slices.Concat(argument.MsgPack, argument.JSON))

	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.remembered, func(r rememberedPolicies) bool { return r.digest == digest }); i >= 0 {
		return s.remembered[i].read
	}

	read := sync.OnceValue(func() givenPolicies {
		raw, err := argument.Unmarshal(tftypes.DynamicPseudoType)
		if err != nil {
			return givenPolicies{err: err}
		}
		return readPolicies(ctx, raw)
	})

	if len(s.remembered) == mostRemembered {
		s.remembered = slices.Delete(s.remembered, 0, 1)
	}
	s.remembered = append(s.remembered, rememberedPolicies{digest: digest, read: read})
	return read
}
