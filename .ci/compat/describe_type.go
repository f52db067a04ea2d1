package main

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// underlying writes what callers can use of a type. Embedding is resolved here,
// because the description's names would change those of embedded fields.
func (d *describer) underlying(t *types.Named) string {
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		return "struct {\n" + d.fields(t, underlying) + "}"
	case *types.Interface:
		if underlying.IsMethodSet() {
			return "interface {\n" + d.interfaceMethods(underlying) + "}"
		}
	}
	return d.spell(t.Underlying())
}

func (d *describer) interfaceMethods(t *types.Interface) (lines string) {
	sealed := ""
	for method := range t.Methods() {
		if method.Exported() {
			lines += "\t" + method.Name() + d.signature(method) + "\n"
		} else {
			sealed = "\tsealed()\n"
		}
	}
	return lines + sealed
}

// fields keeps promoted fields in one embedded type, since callers can select
// them but cannot name them in a literal.
func (d *describer) fields(t *types.Named, s *types.Struct) string {
	var direct, promoted string
	names := map[string]bool{}
	collectFieldNames(s, names, map[*types.Struct]bool{})
	for _, name := range slices.Sorted(maps.Keys(names)) {
		object, path, _ := types.LookupFieldOrMethod(t, true, nil, name)
		field, selectable := object.(*types.Var)
		if !selectable {
			continue
		}
		if line := "\t" + name + " " + d.spell(field.Type()) + "\n"; len(path) == 1 {
			direct += line
		} else {
			promoted += line
		}
	}
	if promoted != "" {
		name := hiddenMark + d.declare(t.Obj()) + "ˑpromoted"
		parameters, arguments := d.typeParameters(t.TypeParams())
		d.declarations[name] = fmt.Sprintf("type %s%s struct {\n%s}", name, parameters, promoted)
		direct += "\t" + name + arguments + "\n"
	}
	if !types.Comparable(t) {
		direct += "\tincomparable func()\n"
	}
	return direct
}

func collectFieldNames(s *types.Struct, names map[string]bool, seen map[*types.Struct]bool) {
	seen[s] = true
	for field := range s.Fields() {
		if field.Exported() {
			names[field.Name()] = true
		}
		t := field.Type().Underlying()
		if pointer, ok := t.(*types.Pointer); ok {
			t = pointer.Elem().Underlying()
		}
		if embedded, ok := t.(*types.Struct); ok && field.Embedded() && !seen[embedded] {
			collectFieldNames(embedded, names, seen)
		}
	}
}

// methods writes a type's exported methods, promoted ones included.
func (d *describer) methods(receiver string, named *types.Named) string {
	var t types.Type = named
	if named.TypeParams().Len() > 0 {
		// Each method may have its own names for the type's parameters.
		var arguments []types.Type
		for p := range named.TypeParams().TypeParams() {
			arguments = append(arguments, p)
		}
		t, _ = types.Instantiate(nil, named, arguments, false) // it fails only when it validates
	}
	var lines strings.Builder
	onValue := types.NewMethodSet(t)
	for selection := range types.NewMethodSet(types.NewPointer(t)).Methods() {
		method, ok := selection.Obj().(*types.Func)
		if !ok || !method.Exported() {
			continue
		}
		star := "*"
		if onValue.Lookup(nil, method.Name()) != nil {
			star = ""
		}
		fmt.Fprintf(&lines, "\nfunc (%s%s) %s%s {}", star, receiver, method.Name(), d.signature(method))
	}
	return lines.String()
}
