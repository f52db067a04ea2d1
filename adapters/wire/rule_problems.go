package wire

import (
	"errors"
	"slices"

	"github.com/couponry/couponry/domain"
)

// withRuleProblems adds the problems that the request's own validation finds to those of the
// fields that could not be read. It leaves out a problem at, inside or around an unread field,
// because that only repeats the first one.
func withRuleProblems(problems domain.Problems, request any) domain.Problems {
	validator, ok := request.(interface{ Validate() error })
	if !ok {
		return problems
	}
	refusal, refused := errors.AsType[*domain.Refusal](validator.Validate())
	if !refused {
		return problems
	}
	unread, around := map[string]bool{}, map[string]bool{}
	for _, problem := range problems {
		unread[problem.Field] = true
		for _, field := range lineage(problem.Field) {
			around[field] = true
		}
	}
	for _, problem := range refusal.Fields {
		if !around[problem.Field] && !slices.ContainsFunc(lineage(problem.Field), func(field string) bool { return unread[field] }) {
			problems = append(problems, problem)
		}
	}
	return problems
}

// lineage returns "lines", "lines[0]" and "lines[0].id" for the last of these.
func lineage(field string) (fields []string) {
	for i, c := range field {
		if c == '.' || c == '[' {
			fields = append(fields, field[:i])
		}
	}
	return append(fields, field)
}
