// SPDX-License-Identifier: MIT
pragma solidity 0.8.37;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Records} from "./Records.sol";
import {StorageProof} from "./StorageProof.sol";
import {Record, SignedRevision, State, Terms} from "./Types.sol";

/// @title Draws
/// @notice Challenges and the final proof. Both are a draw: a call fixes the revision, and the hash
/// of the block that holds the call picks the leaves. A block builder or sequencer can bias a draw.
abstract contract Draws is Records {
    /// @notice The leaves of a first draw. Each redraw doubles them.
    uint256 public constant LEAVES = 5;
    /// @notice How often the host may replace a draw whose block hash has aged out.
    uint256 public constant MAX_REDRAWS = 3;
    /// @notice A challenge pays at least this much gas at its block's base fee: about twice what the
    /// largest first proof uses, so that the base fee may rise before the host answers.
    uint256 public constant CHALLENGE_FEE_GAS = 700_000;

    uint256 private constant BLOCK_HASHES_KEPT = 256;
    uint32 internal immutable CHALLENGE_COOLDOWN;

    /// @notice A challenge was opened against revision `number`.
    /// @param id The contract.
    /// @param challenger The renter or its auditor.
    /// @param number The revision's number.
    /// @param fee In wei.
    /// @param deadline The last moment to answer.
    event Challenged(uint64 indexed id, address indexed challenger, uint64 number, uint256 fee, uint40 deadline);
    /// @notice The hash of this block draws `leaves` leaves, to be proved by `deadline`.
    /// @param id The contract.
    /// @param draw Counts the contract's draws.
    /// @param leaves How many leaves are drawn.
    /// @param deadline The last moment to answer.
    /// @param isFinal Whether it is for the final proof.
    event Drawn(uint64 indexed id, uint32 draw, uint256 leaves, uint40 deadline, bool isFinal);
    /// @notice The host proved a draw, and earned `fee` (none for the final proof).
    /// @param id The contract.
    /// @param draw Counts the contract's draws.
    /// @param fee In wei.
    event Proved(uint64 indexed id, uint32 draw, uint256 fee);
    /// @notice Revision `number` has another root than the challenged one. The host earned `fee`.
    /// @param id The contract.
    /// @param number The revision's number.
    /// @param fee In wei.
    event ChallengeRebutted(uint64 indexed id, uint64 number, uint256 fee);

    /// @notice The revision holds no sectors.
    error NothingToProve(uint64 id);
    /// @notice No draw is open.
    error NoDraw(uint64 id);
    /// @notice The seed is not that of the open draw, or that draw's block hash is not available.
    error WrongDraw(uint64 id);
    /// @notice The final proof is wrong. The host may try again until the deadline.
    error WrongProof(uint64 id);
    /// @notice The open draw can still be proved.
    error DrawStillValid(uint64 id);
    /// @notice The host has used all its redraws.
    error NoRedrawsLeft(uint64 id);

    /// @notice Fixes the cooldown.
    /// @param challengeCooldown The pause after a proved challenge, in seconds.
    constructor(uint32 challengeCooldown) {
        CHALLENGE_COOLDOWN = challengeCooldown;
    }

    /// @notice Puts a higher co-signed revision on chain. Open to anyone until the final draw.
    /// If it changes the root under an open challenge, the challenge was stale: it ends, the host
    /// earns its fee, and a new one may follow at once.
    /// @param signed A co-signed revision above the one on chain.
    function postRevision(SignedRevision calldata signed) external {
        uint64 id = signed.revision.contractId;
        Record storage record = _records[id];
        bool challenged = record.state == State.Challenged;
        if (challenged) _requireUntil(record.deadline);
        else _revisable(id);
        if (signed.revision.number == record.number) revert StaleRevision(record.number);
        bool sameData = signed.revision.root == record.root && signed.revision.sectors == record.sectors;
        _post(record, signed);
        if (challenged && !sameData) emit ChallengeRebutted(id, record.number, _rewardHost(record));
    }

    /// @notice Makes the host prove `signed` within the proof window. The fee is the larger of the
    /// terms' proof fee and CHALLENGE_FEE_GAS at this block's base fee. It is taken from the coins
    /// sent and then from the caller's credit; what is left over is credited.
    /// @param signed A co-signed revision, or just the id and number of the one on chain.
    function challenge(SignedRevision calldata signed) external payable {
        uint64 id = signed.revision.contractId;
        Record storage record = _inState(id, State.Active);
        Terms storage terms = _terms[record.termsId];
        if (msg.sender != terms.renter && msg.sender != terms.auditor) revert NotRenter(id);
        _requireUntil(record.end - 1);
        _requireFrom(record.cooldownEnd);
        _post(record, signed);
        if (record.sectors == 0) revert NothingToProve(id);

        uint256 fee = Math.max(terms.proofFee, CHALLENGE_FEE_GAS * block.basefee);
        record.state = State.Challenged;
        record.challengeFee = SafeCast.toUint80(fee);
        record.byAuditor = msg.sender != terms.renter;
        record.deadline = uint40(block.timestamp + terms.proofWindow);
        emit Challenged(id, msg.sender, record.number, fee, record.deadline);
        _draw(id, record, 0);
        _charge(msg.sender, fee, msg.value);
    }

    /// @notice After the end, the host fixes the last revision and draws the final proof's leaves.
    /// A contract that holds no sectors completes at once.
    /// @param signed A co-signed revision, or just the id and number of the one on chain.
    function drawFinal(SignedRevision calldata signed) external {
        uint64 id = signed.revision.contractId;
        Record storage record = _revisable(id);
        if (msg.sender != record.host) revert NotHost(id);
        _requireFrom(record.end);
        _post(record, signed);
        if (record.sectors == 0) return _completeAsPosted(id, record);
        record.deadline = uint40(_finalDeadline(record));
        _draw(id, record, 0);
    }

    /// @notice Replaces a draw whose block hash has aged out. The deadline stays, and the leaves
    /// double, so that waiting for a luckier draw gains a cheating host little.
    /// @param id The contract.
    function redraw(uint64 id) external {
        Record storage record = _hostsOpenDraw(id);
        if (block.number <= record.drawBlock + BLOCK_HASHES_KEPT) revert DrawStillValid(id);
        if (record.redraws == MAX_REDRAWS) revert NoRedrawsLeft(id);
        _draw(id, record, record.redraws + 1);
    }

    /// @notice Answers the open draw. A wrong answer to a challenge invalidates the contract, so
    /// check the result with a call first.
    /// @param id The contract.
    /// @param seed Names the draw. After a reorg it no longer matches, and the proof convicts nobody.
    /// @param proof See StorageProof.verifyDraw.
    /// @return valid Whether the proof was right.
    function prove(uint64 id, bytes32 seed, bytes calldata proof) external returns (bool valid) {
        Record storage record = _hostsOpenDraw(id);
        if (seed == 0 || seed != _seed(id, record)) revert WrongDraw(id);
        valid = StorageProof.verifyDraw(record.root, record.sectors, seed, LEAVES << record.redraws, proof);
        if (record.state == State.Active) {
            if (!valid) revert WrongProof(id);
            emit Proved(id, record.draws, 0);
            _completeAsPosted(id, record);
        } else if (valid) {
            record.cooldownEnd = uint40(block.timestamp + CHALLENGE_COOLDOWN);
            emit Proved(id, record.draws, _rewardHost(record));
        } else {
            _failChallenge(id, record);
        }
    }

    /// @notice Ends a contract whose host let a window pass. Open to anyone. The contract is
    /// invalidated, unless it ended with no sectors to prove: then it completes.
    /// @param id The contract.
    function expire(uint64 id) external {
        Record storage record = _records[id];
        if (record.state == State.Challenged) {
            _requireFrom(uint256(record.deadline) + 1);
            return _failChallenge(id, record);
        }
        _inState(id, State.Active);
        _requireFrom(_finalDeadline(record) + 1);
        if (record.sectors == 0) _completeAsPosted(id, record);
        else _invalidate(id, record.end);
    }

    /// @notice The open draw.
    /// @param id The contract.
    /// @return seed Zero if no draw is open, in the draw's own block, and once its hash has aged out.
    /// @return leaves How many leaves it asks for.
    function currentDraw(uint64 id) external view returns (bytes32 seed, uint256 leaves) {
        Record storage record = _records[id];
        if (!_hasOpenDraw(record)) return (0, 0);
        return (_seed(id, record), LEAVES << record.redraws);
    }

    function _draw(uint64 id, Record storage record, uint8 redraws) private {
        record.drawBlock = uint48(block.number);
        record.redraws = redraws;
        // Wrapping is harmless, as the block hash is in the seed too; reverting would not be.
        unchecked {
            ++record.draws;
        }
        emit Drawn(id, record.draws, LEAVES << redraws, record.deadline, record.state == State.Active);
    }

    function _rewardHost(Record storage record) private returns (uint256 fee) {
        record.state = State.Active;
        fee = _closeChallenge(record);
        _credit(record.host, fee);
    }

    function _failChallenge(uint64 id, Record storage record) private {
        Terms storage terms = _terms[record.termsId];
        uint256 challengedAt = record.deadline - terms.proofWindow;
        address challenger = record.byAuditor ? terms.auditor : terms.renter;
        _credit(challenger, _closeChallenge(record));
        _invalidate(id, challengedAt);
    }

    function _closeChallenge(Record storage record) private returns (uint256 fee) {
        fee = record.challengeFee;
        record.challengeFee = 0;
        record.drawBlock = 0;
        record.deadline = 0;
    }

    function _completeAsPosted(uint64 id, Record storage record) private {
        _completeAndCredit(id, record.capacity, record.storagePaid, record.bandwidthPaid);
    }

    function _hostsOpenDraw(uint64 id) private view returns (Record storage record) {
        record = _records[id];
        if (!_hasOpenDraw(record)) revert NoDraw(id);
        if (msg.sender != record.host) revert NotHost(id);
        _requireUntil(record.deadline);
    }

    function _hasOpenDraw(Record storage record) private view returns (bool) {
        return record.drawBlock != 0 && (record.state == State.Active || record.state == State.Challenged);
    }

    function _seed(uint64 id, Record storage record) private view returns (bytes32) {
        // solhint-disable-next-line not-rely-on-block-hash
        bytes32 blockHash = blockhash(record.drawBlock);
        return blockHash == 0 ? bytes32(0) : keccak256(abi.encode(blockHash, id, record.draws));
    }
}
