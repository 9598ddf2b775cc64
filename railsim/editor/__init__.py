"""`railsim edit`: a server that holds a Draft and its plan, and the page that shows them."""
