# A plug-in with no helper: a detector that counts the processes that it hears in each synchronous step.
# homonym run --plugin 'perl roll_call.pl' --consensus none --detectors roll-call --ids a,a,a --crash 1@150ms

use strict;
use warnings;
use JSON::PP;

$| = 1;    # Each line has to leave at once.

sub say_json { print encode_json($_[0]), "\n" }

say_json({protocol => 1,
          algorithms => [{name => "roll-call", kind => "detector", gives => ["ap"], timing => "synchrony"}]});

while (my $line = <STDIN>) {
    my $question = decode_json($line);
    my $event = $question->{event}{type};
    my $heard = $question->{state} // 0;
    my @effects;
    if ($event eq "message") {
        $heard += 1;
    } elsif ($event eq "step_end") {
        push @effects, {output => {count => $heard}};
        $heard = 0;
    }
    push @effects, {broadcast => {type => "HERE"}} if $event eq "start" || $event eq "step_end";
    say_json({state => $heard, effects => \@effects});
}
