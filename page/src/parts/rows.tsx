interface RowsProps {
  caption: string;
  columns: { heading: string; isText: boolean }[];
  rows: string[][];
}

export function Rows({ caption, columns, rows }: RowsProps) {
  const classOf = (column: number): string | undefined =>
    columns[column]?.isText === false ? "number" : undefined;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a wide table must scroll by keyboard.
    <div class="wide" tabIndex={0}>
      <table>
        <caption>{caption}</caption>
        {columns.length > 0 && (
          <thead>
            <tr>
              {columns.map(({ heading }, column) => (
                <th key={column} scope="col" class={classOf(column)}>
                  <bdi>{heading || "(no name)"}</bdi>
                </th>
              ))}
            </tr>
          </thead>
        )}
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column} class={classOf(column)}>
                  <bdi>{cell}</bdi>
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export const textColumns = (headings: string[]): RowsProps["columns"] =>
  headings.map((heading) => ({ heading, isText: true }));

export function Sentences({ of }: { of: string[] }) {
  return (
    <ul class="sentences">
      {of.map((sentence) => (
        <li key={sentence} class="lines">
          {sentence}
        </li>
      ))}
    </ul>
  );
}
