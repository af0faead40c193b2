"""The book beyond its workbooks: large claims, events, treaties and currencies."""
