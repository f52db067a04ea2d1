package broker

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	amqp091 "github.com/rabbitmq/amqp091-go"
)

// missingArgument matches RabbitMQ's refusal of a declaration that lacks one of the queue's arguments.
var missingArgument = regexp.MustCompile(`inequivalent arg '([^']+)' .*received none but current is the value '(.*)' of type '(\w+)'`)

// queueMayRefuse reports whether a queue was declared with reject-publish, or its arguments cannot be learned.
// AMQP has no call that lists them. But RabbitMQ refuses a declaration that lacks one and names it, so this
// declares the queue again with those that it has learned, which changes nothing. It cannot see a policy.
func queueMayRefuse(conn *amqp091.Connection, queue string) bool {
	arguments := amqp091.Table{}
	for {
		err := onChannel(conn, func(channel *amqp091.Channel) error {
			if _, err := channel.QueueDeclarePassive(queue, true, false, false, false, nil); err != nil {
				return err // a queue that is gone must not be made here, where it would not be bound
			}
			_, err := channel.QueueDeclare(queue, true, false, false, false, arguments)
			return err
		})
		if err == nil {
			return false
		}
		match := missingArgument.FindStringSubmatch(refusalReason(err))
		if match == nil {
			return true
		}
		name, value, kind := match[1], match[2], match[3]
		if arguments[name] != nil || name == "x-overflow" && strings.HasPrefix(value, "reject-publish") {
			return true
		}
		switch number, err := strconv.ParseInt(value, 10, 64); {
		case kind == "bool":
			arguments[name] = value == "true"
		case kind != "longstr" && err == nil:
			arguments[name] = number
		default:
			arguments[name] = value
		}
	}
}

// refusalReason returns RabbitMQ's own words, or "" for any other error.
func refusalReason(err error) string {
	if refusal, ok := errors.AsType[*amqp091.Error](err); ok {
		return refusal.Reason
	}
	return ""
}
