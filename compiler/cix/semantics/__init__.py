"""From syntax trees to typed trees: types, layout, scopes, constants, checking and flow."""
