package web

import (
	"encoding/json"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// spec is the part of OpenAPI 3.0 that openapi.yaml uses. An OpenAPI library would
// lose the order of paths and fields, which the reference keeps.
type spec struct {
	Info       struct{ Description string }
	Tags       []struct{ Name string }
	Paths      ordered[pathItem]
	Components struct {
		SecuritySchemes ordered[struct{ Description string }] `yaml:"securitySchemes"`
		Parameters      map[string]parameter
		Responses       map[string]response
		Schemas         ordered[*schema]
	}
}

// ordered is a YAML mapping in the order of its file.
type ordered[T any] []entry[T]

type entry[T any] struct {
	Name  string
	Value T
}

// UnmarshalYAML implements yaml.Unmarshaler.
func (o *ordered[T]) UnmarshalYAML(node *yaml.Node) error {
	for pair := range slices.Chunk(node.Content, 2) {
		e := entry[T]{Name: pair[0].Value}
		if err := pair[1].Decode(&e.Value); err != nil {
			return err
		}
		*o = append(*o, e)
	}
	return nil
}

type pathItem struct {
	Parameters                    []parameter
	Post, Get, Put, Patch, Delete *operation
}

type operation struct {
	Method, Path         string `yaml:"-"`
	ID                   string `yaml:"operationId"`
	Role                 string `yaml:"x-role"`
	Tags                 []string
	Summary, Description string
	Parameters           []parameter
	RequestBody          *response `yaml:"requestBody"`
	Responses            ordered[response]
}

type parameter struct {
	Ref                   string `yaml:"$ref"`
	Name, In, Description string
	Required              bool
	Schema                *schema
}

// response also serves for a request's body.
type response struct {
	Ref         string `yaml:"$ref"`
	Description string
	Headers     ordered[struct{}]
	Content     ordered[struct {
		Schema  *schema
		Example example
	}]
}

// example is a YAML value written as JSON.
type example string

// UnmarshalYAML implements yaml.Unmarshaler.
func (e *example) UnmarshalYAML(node *yaml.Node) error {
	var parts []example
	for _, child := range node.Content {
		var part example
		if err := part.UnmarshalYAML(child); err != nil {
			return err
		}
		parts = append(parts, part)
	}
	var members []string
	switch {
	case node.Kind == yaml.MappingNode:
		for pair := range slices.Chunk(parts, 2) {
			members = append(members, string(pair[0]+": "+pair[1]))
		}
		*e = example("{" + strings.Join(members, ", ") + "}")
	case node.Kind == yaml.SequenceNode:
		for _, part := range parts {
			members = append(members, string(part))
		}
		*e = example("[" + strings.Join(members, ", ") + "]")
	case node.Tag == "!!str" || node.Tag == "!!timestamp":
		quoted, err := json.Marshal(node.Value)
		*e = example(quoted)
		return err
	default:
		*e = example(node.Value)
	}
	return nil
}

type schema struct {
	Ref                       string `yaml:"$ref"`
	Type, Format, Description string
	Nullable                  bool
	Enum, Required            []string
	Minimum, Maximum          string
	MaxLength                 string `yaml:"maxLength"`
	Default, Example          example
	Items                     *schema
	Properties                ordered[*schema]
	AllOf                     []*schema `yaml:"allOf"`
	Values                    mapValues `yaml:"additionalProperties"`
}

// mapValues is the schema of a map's values. In the file it may also be true or false.
type mapValues struct{ Schema *schema }

// UnmarshalYAML implements yaml.Unmarshaler.
func (m *mapValues) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind != yaml.MappingNode {
		return nil
	}
	return node.Decode(&m.Schema)
}

// Link returns the name of the schema that this one refers to.
func (s *schema) Link() string { return path.Base(s.Ref) }

// Limits lists the constraints in words.
func (s *schema) Limits() string {
	var limits []string
	for _, limit := range [][2]string{
		{"one of ", strings.Join(s.Enum, ", ")}, {"at least ", s.Minimum}, {"at most ", s.Maximum},
		{"length at most ", s.MaxLength}, {"default ", string(s.Default)}, {"such as ", string(s.Example)},
	} {
		if limit[1] != "" {
			limits = append(limits, limit[0]+limit[1])
		}
	}
	return strings.Join(limits, "; ")
}

// Requires reports whether a field must be present.
func (s *schema) Requires(field string) bool { return slices.Contains(s.Required, field) }
