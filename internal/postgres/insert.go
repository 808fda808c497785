package postgres

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/jackc/pgx/v5"
)

// insertion is one table's INSERT for 1, 2, 4 and so on rows. PostgreSQL spends more on
// starting a statement than on a row, and these few sizes can all stay prepared.
type insertion [5]string

func newInsertion(table, columns string) (sizes insertion) {
	width := strings.Count(columns, ",") + 1
	for power := range sizes {
		var values strings.Builder
		for n := range width << power {
			switch {
			case n%width > 0:
				values.WriteString(", ")
			case n > 0:
				values.WriteString("), (")
			}
			fmt.Fprintf(&values, "$%d", n+1)
		}
		sizes[power] = fmt.Sprintf(`INSERT INTO %s (%s) VALUES (%s)`, table, columns, &values)
	}
	return sizes
}

// queueInserts inserts the rows in order, in as few statements as the sizes allow.
func queueInserts[Row any](batch *pgx.Batch, sizes *insertion, rows []Row, values func(Row) []any) {
	for len(rows) > 0 {
		power := min(bits.Len(uint(len(rows))), len(sizes)) - 1
		args := values(rows[0])
		for _, row := range rows[1 : 1<<power] {
			args = append(args, values(row)...)
		}
		batch.Queue(sizes[power], args...)
		rows = rows[1<<power:]
	}
}
