package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// describeModule returns the exported API of the module in a folder, as [describe] writes it.
func describeModule(root string) (string, error) {
	list := exec.Command("go", "list", "-export", "-json=ImportPath,Name,Export,GoFiles,Module", "./...")
	list.Dir, list.Stderr = root, os.Stderr
	out, err := list.Output()
	if err != nil {
		return "", fmt.Errorf("compiling %s: %w", root, err)
	}
	var module string
	var public []string
	exportFiles := map[string]string{}
	for listed := json.NewDecoder(bytes.NewReader(out)); listed.More(); {
		var p struct {
			ImportPath, Name, Export string
			GoFiles                  []string
			Module                   struct{ Path string }
		}
		if err := listed.Decode(&p); err != nil {
			return "", err
		}
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.ImportPath) {
			module, public, exportFiles[p.ImportPath] = p.Module.Path, append(public, p.ImportPath), p.Export
		}
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exportFiles[path]) })
	var packages []*types.Package
	for _, path := range public {
		p, err := imports.Import(path)
		if err != nil {
			return "", err
		}
		packages = append(packages, p)
	}
	return describe(module, packages), nil
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// goBreaks lists apidiff's incompatible changes between two descriptions.
func goBreaks(released, current string) (breaks []string, _ error) {
	before, err := typeCheck(released, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the baseline: %w", err)
	}
	after, err := typeCheck(current, nil)
	if err == nil {
		after, err = typeCheck(current, movedGenerics(before, after))
	}
	if err != nil {
		return nil, fmt.Errorf("reading the description of the API: %w", err)
	}
	for _, change := range apidiff.Changes(before, after).Changes {
		if !change.Compatible {
			breaks = append(breaks, originalNames.Replace(change.Message))
		}
	}
	return breaks, nil
}

// movedGenerics finds the generic types that moved behind an alias, which apidiff
// cannot follow. It returns the released name of each by its new one.
func movedGenerics(before, after *types.Package) map[string]string {
	moved := map[string]string{}
	for _, name := range before.Scope().Names() {
		_, wasDefined := before.Scope().Lookup(name).Type().(*types.Named)
		now, isType := after.Scope().Lookup(name).(*types.TypeName)
		if !wasDefined || !isType {
			continue
		}
		alias, isAlias := now.Type().(*types.Alias)
		target, isNamed := types.Unalias(now.Type()).(*types.Named)
		if isAlias && isNamed && passesOnItsParameters(alias, target) {
			moved[target.Obj().Name()] = name
		}
	}
	return moved
}

func passesOnItsParameters(alias *types.Alias, target *types.Named) bool {
	return alias.TypeParams().Len() > 0 && slices.EqualFunc(
		slices.Collect(alias.TypeParams().TypeParams()), slices.Collect(target.TypeArgs().Types()),
		func(parameter *types.TypeParam, argument types.Type) bool {
			return types.Identical(parameter, argument)
		})
}

// typeCheck reads a description, in which each moved type takes the place of its alias.
func typeCheck(description string, moved map[string]string) (*types.Package, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "api", description, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	aliases := slices.Collect(maps.Values(moved))
	for node := range ast.Preorder(file) {
		if spec, ok := node.(*ast.TypeSpec); ok && slices.Contains(aliases, spec.Name.Name) {
			spec.Name.Name = "_"
		} else if name, ok := node.(*ast.Ident); ok {
			name.Name = cmp.Or(moved[name.Name], name.Name)
		}
	}
	config := types.Config{IgnoreFuncBodies: true}
	return config.Check("api", files, []*ast.File{file}, nil)
}
