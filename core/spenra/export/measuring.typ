// How much of the first page each part takes, in mm.
#context {
  let height(body) = measure(block(width: page.width - 30mm, body)).height.mm()
  [#metadata((
    free: (page.height - 16mm - here().position().y).mm() - height(opening) - height(closing),
    statements: data.statements.map(item => height(statement("", item)) + 1.7),
  )) <measures>]
}
