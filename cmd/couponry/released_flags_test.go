package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const releasedFlagsFile = "../../.ci/compat/baseline/command-line.json"

var recordFlags = flag.Bool("record-flags", false, "replace the baseline of the command line, as when a release is made")

// A commandLine holds each command's inputs: flags by name, arguments by position.
type commandLine map[string]map[string]commandInput

type commandInput struct {
	Kind      string   `json:"kind"`
	Required  bool     `json:"required,omitzero"`
	Default   string   `json:"default,omitzero"`
	Variables []string `json:"variables,omitempty"`
	Options   []string `json:"options,omitempty"`
}

func describeInput(v *kong.Value) commandInput {
	input := commandInput{Kind: "text", Required: v.Required, Default: v.Default, Variables: v.Tag.Envs}
	switch {
	case v.IsBool():
		input.Kind = "switch"
	case v.IsSlice():
		input.Kind = "list"
	case v.Target.CanInt() || v.Target.CanUint():
		input.Kind = v.Target.Type().String()
	}
	if v.Enum != "" {
		input.Options = v.EnumSlice()
	}
	return input
}

func describeCommandLine(parser *kong.Kong) commandLine {
	line := commandLine{}
	for _, command := range parser.Model.Leaves(false) {
		inputs := map[string]commandInput{}
		for _, f := range slices.Concat(command.AllFlags(false)...) {
			for _, name := range append([]string{f.Name}, f.Aliases...) {
				inputs["--"+name] = describeInput(f.Value)
			}
			if f.Short != 0 {
				inputs["-"+string(f.Short)] = describeInput(f.Value)
			}
		}
		for i, argument := range command.Positional {
			inputs[fmt.Sprint("argument ", i+1)] = describeInput(argument)
		}
		line[command.FullPath()] = inputs
	}
	return line
}

// breaks lists the changes that could break a script written for the released line.
func (released commandLine) breaks(current commandLine) (breaks []string) {
	for command, inputs := range released {
		if current[command] == nil {
			breaks = append(breaks, command+" is gone")
			continue
		}
		for name, old := range inputs {
			if change := old.breakIn(current[command][name]); change != "" {
				breaks = append(breaks, command+" "+name+" "+change)
			}
		}
		for name, now := range current[command] {
			if now.Required && !inputs[name].Required {
				breaks = append(breaks, command+" "+name+" became required")
			}
		}
	}
	return breaks
}

func (old commandInput) breakIn(now commandInput) string {
	lost := func(before, after []string) bool {
		return slices.ContainsFunc(before, func(s string) bool { return !slices.Contains(after, s) })
	}
	switch {
	case now.Kind == "":
		return "is gone"
	case now.Kind != old.Kind:
		return fmt.Sprintf("takes %s, not %s", now.Kind, old.Kind)
	case now.Default != old.Default:
		return fmt.Sprintf("defaults to %q, not %q", now.Default, old.Default)
	case lost(old.Variables, now.Variables):
		return fmt.Sprintf("reads the variables %v, not %v", now.Variables, old.Variables)
	case len(now.Options) > 0 && (len(old.Options) == 0 || lost(old.Options, now.Options)):
		return fmt.Sprintf("allows only %q", now.Options)
	}
	return ""
}

func TestReleasedFlagsStillWork(t *testing.T) {
	parser, err := newParser(t.Context(), streams{})
	if err != nil {
		t.Fatal(err)
	}
	current := describeCommandLine(parser)
	if *recordFlags {
		text, err := json.Marshal(current, json.Deterministic(true), jsontext.WithIndent("  "))
		if err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(releasedFlagsFile, append(text, '\n'), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(releasedFlagsFile)
	if err != nil {
		t.Fatal(err)
	}
	var released commandLine
	if err := json.Unmarshal(text, &released); err != nil || len(released) == 0 {
		t.Fatalf("the baseline has %d commands; error: %v", len(released), err)
	}
	for _, change := range released.breaks(current) {
		t.Error(change)
	}
}

func TestReleasedFlagsAreMissedWhenTheyChange(t *testing.T) {
	const tag = `name:"order" env:"ORDER" default:"a" enum:"a,b"`
	withTag := func(tag string) commandLine {
		flags := reflect.StructOf([]reflect.StructField{{Name: "Flag", Type: reflect.TypeFor[string](), Tag: reflect.StructTag(tag)}})
		root := reflect.StructOf([]reflect.StructField{{Name: "Run", Type: flags, Tag: `cmd:""`}})
		return describeCommandLine(kong.Must(reflect.New(root).Interface()))
	}
	released := withTag(tag)
	for _, c := range []struct{ from, to, want string }{
		{`"a,b"`, `"a,b,c"`, ""},
		{`"order"`, `"sort" aliases:"order"`, ""},
		{`"order"`, `"sort"`, "--order is gone"},
		{`"ORDER"`, `"SORT"`, "reads the variables"},
		{`default:"a"`, `default:"b"`, "defaults to"},
		{`"a,b"`, `"a,c"`, "allows only"},
		{`default:"a"`, `required:""`, "became required"},
	} {
		got := strings.Join(released.breaks(withTag(strings.Replace(tag, c.from, c.to, 1))), "; ")
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s to %s: got %q, want %q", c.from, c.to, got, c.want)
		}
	}
	if len(released.breaks(commandLine{})) == 0 {
		t.Errorf("removing %v passes", slices.Collect(maps.Keys(released)))
	}
}
