package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"time"
)

// A client speaks HTTP/1.1 on one connection. It shares the machine with the
// server, so it does without the two goroutines per connection of an http.Client.
type client struct {
	conn        net.Conn
	reader      *bufio.Reader
	credentials string // a header
	request     []byte
	answer      bytes.Buffer
}

func dial(ctx context.Context, address string) (*client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return &client{conn: conn, reader: bufio.NewReader(conn), credentials: "X-API-Key: " + adminKey}, conn.SetDeadline(time.Now().Add(time.Hour))
}

func (c *client) close() { c.conn.Close() }

// do sends a request such as "GET /v1/coupons". Its answer holds until the next one.
func (c *client) do(request string, body []byte) ([]byte, error) {
	c.request = fmt.Appendf(c.request[:0], "%s HTTP/1.1\r\nHost: localhost\r\n%s\r\nContent-Length: %d\r\n\r\n%s",
		request, c.credentials, len(body), body)
	if _, err := c.conn.Write(c.request); err != nil {
		return nil, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	c.answer.Reset()
	if _, err := c.answer.ReadFrom(response.Body); err != nil {
		return nil, err
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s: %s %.300s", request, response.Status, c.answer.Bytes())
	}
	return c.answer.Bytes(), nil
}
