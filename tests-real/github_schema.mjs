// Reads a JSON array of queries, and prints what GitHub's schema finds wrong with them.
import { readFileSync } from 'node:fs'
import { validate } from '@octokit/graphql-schema'

const queries = JSON.parse(readFileSync(0, 'utf8'))
console.log(JSON.stringify(queries.flatMap(query => validate(query).map(fault => fault.message))))
