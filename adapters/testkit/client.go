package testkit

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// A Client calls the HTTP API.
type Client struct {
	T   testing.TB
	URL string
	Key string
}

// A Response is a whole answer. Its Get method looks into a JSON body.
type Response struct {
	Status int
	Header http.Header
	Body   string
	gjson.Result
}

var httpClient = &http.Client{Timeout: patience, Transport: &http.Transport{MaxIdleConnsPerHost: 64}}

// As returns a client with another key.
func (c Client) As(key string) Client {
	c.Key = key
	return c
}

// Try sends a request such as "POST /v1/coupons", with headers as pairs of name
// and value. It never fails the test, so any goroutine may call it.
func (c Client) Try(request, body string, headers ...string) (Response, error) {
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return Response{}, err
	}
	if c.Key != "" {
		r.Header.Set("Authorization", "Bearer "+c.Key)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	response, err := httpClient.Do(r)
	if err != nil {
		return Response{}, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return Response{response.StatusCode, response.Header, string(answer), gjson.ParseBytes(answer)}, err
}

// Do is Try for a request that must get an answer.
func (c Client) Do(request, body string, headers ...string) Response {
	c.T.Helper()
	response, err := c.Try(request, body, headers...)
	if err != nil {
		c.T.Fatalf("%s: %v", request, err)
	}
	return response
}

// OK is Do for a request that must succeed.
func (c Client) OK(request, body string, headers ...string) Response {
	c.T.Helper()
	response := c.Do(request, body, headers...)
	if response.Status != http.StatusOK && response.Status != http.StatusCreated {
		c.T.Fatalf("%s: got %d %s", request, response.Status, response.Body)
	}
	return response
}

// Refused is Do for a request that must be refused with a status and a code.
func (c Client) Refused(status int, code, request, body string, headers ...string) Response {
	c.T.Helper()
	response := c.Do(request, body, headers...)
	if response.Status != status || response.Get("code").String() != code {
		c.T.Fatalf("%s: got %d %s, want %d %s", request, response.Status, response.Body, status, code)
	}
	return response
}

// All returns the rows of every page of a list.
func (c Client) All(path string) (rows []gjson.Result) {
	c.T.Helper()
	if !strings.Contains(path, "?") {
		path += "?"
	}
	for after := ""; ; {
		page := c.OK("GET "+path+"&limit=1000&after="+after, "")
		rows = append(rows, page.Get("data").Array()...)
		if after = page.Get("next").String(); after == "" {
			return rows
		}
	}
}
