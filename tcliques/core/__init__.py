"""The field's nouns: edges, links, cliques and the rows that give them."""
