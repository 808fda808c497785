// Package api holds lowpeak's wire types and a client, generated from openapi.yaml.
// Start from NewClientWithResponses.
package api

import (
	"context"
	"net/http"
)

//go:generate go run -C ../tools github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen -config ../api/codegen.yaml ../openapi.yaml

// WithKey sends an API key with every request. An empty key sends none.
func WithKey(key string) ClientOption {
	return WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		if key != "" {
			r.Header.Set("Authorization", "Bearer "+key)
		}
		return nil
	})
}
