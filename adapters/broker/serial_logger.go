package broker

import (
	"sync"

	"github.com/ThreeDotsLabs/watermill"
)

// serialLogger works around watermill-amqp v3.0.2, whose reconnecting goroutine
// replaces fields that others read without a lock. It logs just after each such
// write, and its subscriber just before each read, so a lock here makes a finished
// write visible. It does not help a read that coincides with the write.
type serialLogger struct {
	watermill.LoggerAdapter
	mu sync.Mutex
}

func (l *serialLogger) Error(text string, err error, fields watermill.LogFields) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.LoggerAdapter.Error(text, err, fields)
}

func (l *serialLogger) Info(text string, fields watermill.LogFields) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.LoggerAdapter.Info(text, fields)
}

func (l *serialLogger) Debug(text string, fields watermill.LogFields) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.LoggerAdapter.Debug(text, fields)
}
