package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"slices"
	"strconv"
	"time"
)

// A client speaks HTTP/1.1 on one connection. It shares the cores with the server, so it does
// without the goroutines of an http.Client, and allocates nothing for an ordinary request.
type client struct {
	conn        net.Conn
	reader      *bufio.Reader
	credentials string // a header
	request     []byte
	answer      []byte
}

func dial(ctx context.Context, address string) (*client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return &client{conn: conn, reader: bufio.NewReader(conn), credentials: "X-API-Key: " + adminKey}, conn.SetDeadline(time.Now().Add(time.Hour))
}

func (c *client) close() { c.conn.Close() }

// do sends a request such as "GET /v1/coupons". Its answer is valid until the next request.
func (c *client) do(request string, body []byte) ([]byte, error) {
	r := c.request[:0]
	r = append(r, request...)
	r = append(r, " HTTP/1.1\r\nHost: localhost\r\n"...)
	r = append(r, c.credentials...)
	r = append(r, "\r\nContent-Length: "...)
	r = strconv.AppendInt(r, int64(len(body)), 10)
	r = append(r, "\r\n\r\n"...)
	r = append(r, body...)
	c.request = r
	if _, err := c.conn.Write(r); err != nil {
		return nil, err
	}
	status, length, err := c.readHead()
	if err == nil {
		err = c.readBody(length)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", request, err)
	}
	if status >= http.StatusMultipleChoices {
		return nil, fmt.Errorf("%s: %d %.300s", request, status, c.answer)
	}
	return c.answer, nil
}

// chunked is the length of a body that has no Content-Length.
const chunked = -1

// readHead reads a status line and headers, as Go's server writes them.
func (c *client) readHead() (status, length int, err error) {
	length = chunked
	for err == nil {
		var line []byte
		line, err = c.reader.ReadSlice('\n')
		if line = bytes.TrimSpace(line); len(line) == 0 {
			break
		}
		if rest, ok := bytes.CutPrefix(line, []byte("HTTP/1.1 ")); ok {
			code, _, _ := bytes.Cut(rest, []byte(" "))
			status, err = strconv.Atoi(string(code))
		} else if value, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			length, err = strconv.Atoi(string(value))
		}
	}
	return status, length, err
}

func (c *client) readBody(length int) error {
	if length != chunked {
		c.answer = slices.Grow(c.answer[:0], length)[:length]
		_, err := io.ReadFull(c.reader, c.answer)
		return err
	}
	body := bytes.NewBuffer(c.answer[:0])
	if _, err := body.ReadFrom(httputil.NewChunkedReader(c.reader)); err != nil {
		return err
	}
	c.answer = body.Bytes()
	_, err := c.reader.ReadSlice('\n') // the empty line after the last chunk
	return err
}
