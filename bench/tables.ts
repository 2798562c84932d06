export const figure = (value: number): string => String(Number(value.toPrecision(value < 10 ? 2 : 3)))
export const times = (ratio: number): string => `${figure(ratio)}×`

export const tables: string[] = []

export function addTable(title: string, head: string[], rows: string[][]): void {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)))
  const line = (row: string[]): string => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`
  tables.push(`\n### ${title}\n\n${[head, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n')}`)
}
