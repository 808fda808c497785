// Package lowpeak embeds the API's description, which lies at the module's root.
// The Go client is package api.
package lowpeak

import _ "embed" // for go:embed

// OpenAPI is openapi.yaml.
//
//go:embed openapi.yaml
var OpenAPI string
