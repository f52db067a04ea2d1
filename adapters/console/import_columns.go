package console

import (
	"slices"
	"strings"

	"github.com/couponry/couponry/adapters/internal/codefile"
	"github.com/couponry/couponry/internal/adapters/table"
)

// The import form has one of each of these fields for every column that it has asked about.
const headingField, meaningField = "heading", "meaning"

const (
	passOver = "ignore"
	// mostQuestions bounds the columns that one form asks about.
	mostQuestions = 100
)

var meanings = []option{
	{Value: "", Label: "Choose"},
	{Value: passOver, Label: "Nothing that matters here: pass over it"},
	{Value: "code", Label: "The code"},
	{Value: "max_attachments", Label: "How often the code can be used"},
	{Value: "attachments", Label: "How often the code has been used"},
	{Value: "customer_id", Label: "The only customer who may use the code"},
	{Value: "starts_at", Label: "The code's first day"},
	{Value: "expires_at", Label: "The code's last day"},
	{Value: "active", Label: "Whether the code is active"},
}

// A columnQuestion asks what a column of a file holds.
type columnQuestion struct {
	Heading string
	Answer  field
}

// ColumnQuestions lists the columns that the form has asked about, with the answers so far.
func (f *form) ColumnQuestions() (questions []columnQuestion) {
	for i, heading := range f.values[headingField] {
		if i < mostQuestions {
			answer := field{Name: meaningField, Label: "The column " + table.Quoted(heading) + " holds", Value: f.item(meaningField, i), Options: meanings}
			questions = append(questions, columnQuestion{heading, answer})
		}
	}
	return questions
}

// askAbout adds a question for each heading that has none yet. It reports whether any of the headings lacks an answer.
func (f *form) askAbout(headings []string) (open bool) {
	for _, heading := range headings {
		heading = strings.Join(strings.Fields(heading), " ")
		i := slices.Index(f.values[headingField], heading)
		if i < 0 {
			i = len(f.values[headingField])
			f.values.Add(headingField, heading)
		}
		open = open || i < mostQuestions && f.item(meaningField, i) == ""
	}
	return open
}

// withColumnAnswers adds to some options what the person has said of the file's columns.
func (f *form) withColumnAnswers(options codefile.Options) codefile.Options {
	for _, q := range f.ColumnQuestions() {
		switch q.Answer.Value {
		case "":
		case passOver:
			options.IgnoreColumns += "," + strings.ReplaceAll(q.Heading, ",", " ")
		default:
			options.Column += q.Heading + "=" + q.Answer.Value + "\n"
		}
	}
	return options
}

func (f *form) forgetColumns() {
	f.values.Del(headingField)
	f.values.Del(meaningField)
}
