package projections

import (
	"bytes"
	"strings"

	"github.com/klauspost/compress/s2"

	"github.com/couponry/couponry/domain"
	"github.com/couponry/couponry/projections/internal/packed"
)

// maxPackedCustomer keeps a customer with very many invoices from being unpacked and packed for each of them.
const maxPackedCustomer = 32 << 10

var backtestCustomerCodec = packed.For[domain.BacktestCustomer]()

// backtestCustomers keeps what a backtest remembers of each customer. Most are packed and
// compressed between their invoices, which takes about a tenth of the memory.
type backtestCustomers struct {
	packed            map[string][]byte
	large             map[string]*domain.BacktestCustomer
	plain, compressed []byte // reused
}

func newBacktestCustomers() *backtestCustomers {
	return &backtestCustomers{packed: map[string][]byte{}, large: map[string]*domain.BacktestCustomer{}}
}

// update lets a function change a customer, who starts as zero.
func (c *backtestCustomers) update(id string, change func(*domain.BacktestCustomer)) (err error) {
	if customer := c.large[id]; customer != nil {
		change(customer)
		return nil
	}
	customer := &domain.BacktestCustomer{}
	if stored := c.packed[id]; stored != nil {
		if c.plain, err = s2.Decode(c.plain, stored); err != nil {
			return err
		}
		if err := backtestCustomerCodec.Decode(c.plain, customer); err != nil {
			return err
		}
	}
	change(customer)
	if c.plain, err = backtestCustomerCodec.Append(c.plain[:0], customer); err != nil {
		return err
	}
	if id = strings.Clone(id); len(c.plain) > maxPackedCustomer { // the id is a part of its invoice's text
		delete(c.packed, id)
		c.large[id] = customer
		return nil
	}
	c.compressed = s2.Encode(c.compressed[:cap(c.compressed)], c.plain)
	c.packed[id] = bytes.Clone(c.compressed)
	return nil
}
