package wire

import (
	"math"

	"github.com/couponry/couponry/commands"
)

// maxFileItems bounds the coupons, the codes and the items of other lists that one file has between them.
const maxFileItems = 250_000

// DecodeCouponFile is [Decode] for a file of coupons, whose lists may be longer than a request's.
func DecodeCouponFile(data []byte) (commands.ApplyRequest, error) {
	return decode[commands.ApplyRequest](data, math.MaxInt, maxFileItems)
}
